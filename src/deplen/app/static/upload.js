// Files and folders that are dropped anywhere on the page, or chosen, are sent one by one.

import { addressOf, load, saveInPassing } from "./live.js";

const zone = document.getElementById("drop");
const MOST_FAULTS = 5;

function say(text, kind) {
  const line = document.createElement("p");
  line.textContent = text;
  line.className = kind;
  return line;
}

async function sendOne(name, file) {
  const limit = Number(zone.dataset.megabytes);
  if (file.size > limit * 1e6) return { error: `${name} has over ${limit} MB. Copy it to the folder.` };
  const body = new FormData();
  body.append("name", name);
  body.append("file", file);
  try {
    return await (await fetch(zone.dataset.address, { method: "POST", body })).json();
  } catch {
    return { error: `${name} could not be sent. Is deplen still running?` };
  }
}

async function send(all) {
  const files = all.filter(([name]) => !/(^|\/)(\.|~\$|Thumbs\.db$|desktop\.ini$)/.test(name));
  const report = document.getElementById("arrivals"), arrived = new Set(), faults = [];
  zone.closest("details")?.setAttribute("open", "");
  for (const [number, [name, file]] of files.entries()) {
    report.replaceChildren(say(`Copying ${number + 1} of ${files.length}…`, "hint"));
    const { path, error } = await sendOne(name, file);
    error ? faults.push(error) : arrived.add(path);
  }
  report.replaceChildren(
    say(`Copied ${files.length - faults.length} of ${files.length} file(s).`, faults.length ? "warning" : "success"),
    ...faults.slice(0, MOST_FAULTS).map((fault) => say(fault, "error")),
  );
  const form = document.getElementById("choice"), address = addressOf(form);
  for (const path of arrived) address.searchParams.append(zone.dataset.field, path);
  saveInPassing(form, address);
  await load(address, "replace");
}

async function filesIn(entry) {
  const name = entry.fullPath.slice(1);
  if (entry.isFile) return [[name, await new Promise((done, fail) => entry.file(done, fail))]];
  const reader = entry.createReader(), files = [];
  for (;;) {  // A folder's entries come a hundred at a time.
    const some = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (!some.length) return files;
    for (const child of some) files.push(...(await filesIn(child)));
  }
}

if (zone) {
  zone.addEventListener("change", async ({ target }) => {
    await send(Array.from(target.files, (file) => [file.webkitRelativePath || file.name, file]));
    target.value = "";
  });
  addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  addEventListener("dragleave", () => zone.classList.remove("over"));
  addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const items = Array.from(event.dataTransfer.items).filter((item) => item.kind === "file");
    const found = items.map((item) => {
      const entry = item.webkitGetAsEntry(), file = item.getAsFile();
      return entry ? filesIn(entry) : [[file.name, file]];
    });
    await send((await Promise.all(found)).flat());
  });
}
