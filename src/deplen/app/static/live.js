// A form with `data-live` shows its answer at once. The server makes the whole page for the form's
// address, and the elements with `data-part` that differ take the place of those on the screen.

const working = document.getElementById("working");
const PAUSE_IN_TYPING = 500, PAUSE_IN_POLLING = 600, LONG_WAIT = 6000;  // In milliseconds.
let pending, typing, waiting, shown = location.href;

function showWork(isWorking) {
  clearTimeout(waiting);
  document.body.classList.toggle("busy", isWorking);
  working.textContent = isWorking ? "Working…" : "";
  if (!isWorking) return;
  waiting = setTimeout(() => {
    working.textContent = "Still working. The first time, deplen needs a minute to get ready.";
  }, LONG_WAIT);
}

function replaceParts(page) {
  const focused = document.activeElement;
  for (const part of page.querySelectorAll("[data-part]")) {
    const old = document.getElementById(part.id);
    for (const details of part.querySelectorAll("details[id]")) {
      details.open = document.getElementById(details.id)?.open ?? details.open;
    }
    // While a command runs only its bar changes, so that no click on Stop is lost.
    const bars = [old, part].map((version) => version?.querySelector("[data-poll]"));
    const [before, after] = bars.every(Boolean) ? bars : [old, part];
    if (before && !before.isEqualNode(after)) before.replaceWith(after);
  }
  const again = focused.isConnected ? null : document.getElementById(focused.id);
  again?.focus({ preventScroll: true });
  if (again?.type === "text" && !again.matches("[data-on-enter]")) {  // The user may be typing.
    again.value = focused.value;
    again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
}

// `history` is "push", "replace", or nothing for a look at the progress.
export async function load(address, history) {
  pending?.abort();
  const request = (pending = new AbortController());
  showWork(Boolean(history));
  try {
    const response = await fetch(address, { signal: request.signal });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const isSamePage = new URL(response.url).pathname === location.pathname;
    if (!response.ok || !isSamePage) return location.assign(address);
    replaceParts(page);
    if (history && response.url !== shown) window.history[`${history}State`](null, "", response.url);
    shown = location.href;
    showWork(false);
    poll();
  } catch (error) {
    if (error.name === "AbortError") return;
    showWork(false);
    working.textContent = "deplen does not answer. Start it again: your study is saved.";
  }
}

export function addressOf(form, submitter) {
  const address = new URL(form.getAttribute("action"), location);
  address.search = new URLSearchParams(new FormData(form, submitter));
  return address;
}

function update(form, submitter) {
  clearTimeout(typing);
  const address = addressOf(form, submitter);
  saveInPassing(form, address);
  load(address, form.dataset.live);
}

export function saveInPassing(form, address) {
  if (!form.matches("[data-saves]")) return;
  const body = new URLSearchParams([...address.searchParams, ["in_passing", "on"]]);
  // A fault is shown by the page that is loaded next.
  fetch(address.pathname, { method: "POST", body, keepalive: true }).catch(() => {});
}

function poll() {
  if (document.querySelector("[data-poll]")) setTimeout(load, PAUSE_IN_POLLING, location.href);
}

addEventListener("change", ({ target }) => {
  if (target.form?.dataset.live && !target.matches("[data-on-enter], [type=file]")) {
    update(target.form);
  }
});

addEventListener("input", ({ target }) => {
  const form = target.form;
  if (!target.matches("[data-as-typed]")) return;
  clearTimeout(typing);
  typing = setTimeout(update, PAUSE_IN_TYPING, form);
});

addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (form.dataset.live && submitter?.formMethod !== "post") {
    event.preventDefault();
    update(form, submitter);
  } else {
    clearTimeout(typing);
    pending?.abort();
    showWork(true);
  }
});

addEventListener("click", async ({ target, ctrlKey, metaKey, shiftKey }) => {
  const link = target.closest("a");
  if (link) {
    const staysHere = ctrlKey || metaKey || shiftKey || link.matches(".downloads a, .skip");
    if (!staysHere) showWork(true);
  } else if (target.matches("[data-back]")) {
    history.back();
  } else if (target.dataset.copies) {
    await navigator.clipboard.writeText(document.getElementById(target.dataset.copies).textContent);
    target.textContent = "Copied";
  } else if (!String(getSelection())) {
    target.closest("[data-linked]")?.querySelector("a").click();
  }
});

addEventListener("popstate", () => {
  if (location.href.split("#")[0] !== shown.split("#")[0]) location.reload();
});
addEventListener("pageshow", () => showWork(false));
poll();
