// Sorting and filtering. Without this script the page shows the same, in its first order.
"use strict";
const collator = new Intl.Collator(undefined, { numeric: true });

// A filter looks at names, never at numbers.
const textOf = (item) =>
  Array.from(item.querySelectorAll(".text, figcaption"), (part) => part.textContent)
    .join(" ")
    .toLowerCase();

function sorted(rows, heading, sign) {
  const isText = heading.classList.contains("text");
  const keyed = rows.map((row) => {
    const text = row.cells[heading.cellIndex].textContent;
    return { row, key: isText ? text : parseFloat(text.replaceAll(",", "")) };
  });
  // A missing number comes last in both directions.
  const byNumber = (a, b) => Number.isNaN(a) - Number.isNaN(b) || sign * (a - b) || 0;
  const compare = isText ? (a, b) => sign * collator.compare(a, b) : byNumber;
  return keyed.sort((a, b) => compare(a.key, b.key)).map(({ row }) => row);
}

function enliven(box) {
  const list = box.querySelector(".items");
  let items = Array.from(list.children);
  const filter = Object.assign(document.createElement("input"), { type: "search" });
  const count = document.createElement("output");

  function show() {
    const words = filter.value.toLowerCase().split(/\s+/);
    const kept = items.filter((item) => {
      item.searched ??= textOf(item);
      return words.every((word) => item.searched.includes(word));
    });
    list.textContent = "";
    const fragment = new DocumentFragment();
    for (const item of kept) fragment.append(item);
    list.append(fragment);
    const [part, whole] = [kept, items].map(({ length }) => length.toLocaleString("en"));
    count.value = `${part === whole ? "" : `${part} of `}${whole} ${box.dataset.noun}s`;
    box.querySelector(".scroll").scrollTop = 0;
  }

  if (items.length > 10) {
    filter.placeholder = filter.ariaLabel = "Filter by name";
    filter.addEventListener("input", show);
    count.value = `${items.length.toLocaleString("en")} ${box.dataset.noun}s`;
    box.prepend(filter, count);
  }
  for (const heading of items.length > 1 ? box.querySelectorAll("th.text, th.number") : []) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => {
      const first = heading.classList.contains("text") ? "ascending" : "descending";
      const turned = { ascending: "descending", descending: "ascending" };
      const order = turned[heading.getAttribute("aria-sort")] ?? first;
      for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", order);
      items = sorted(items, heading, order === "ascending" ? 1 : -1);
      show();
    });
  }
}

document.querySelectorAll(".box").forEach(enliven);
