"""From a config to finished tables: resume earlier work, assemble the rows, and warn."""
