// The server draws every page and works out every number. This file only swaps pages in place and handles pointers.
"use strict";

const one = (selector) => document.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];
let latestVisit = 0;

// Moves into the new page each field that holds text which this visit did not send, so that no typing is lost.
function keepTyping(page, visitNumber, form) {
  for (const field of all("input[id]:not([type=range]), textarea")) {
    const twin = page.getElementById(field.id);
    const isUnsent = "typedAt" in field.dataset && (field.form !== form || field.dataset.typedAt >= visitNumber);
    const hasCaret = field === document.activeElement && field.value === twin?.value;
    if (!isUnsent) delete field.dataset.typedAt;
    if (isUnsent || hasCaret) twin?.replaceWith(field);
  }
}

// Shows why a request failed in the form that sent it, and leaves the rest of the page as it is.
function showFailure(failure, form) {
  one("#failure")?.remove();
  if (one(".graph, .filtered")) failure.append(document.createElement("br"), "The page still shows the last answer.");
  if (form?.id === "model") form.reset();
  (form ?? one("main")).prepend(failure);
  failure.scrollIntoView({ block: "nearest" });
  document.body.classList.remove("busy");
}

// Replaces the page without a flicker, and keeps the focus, so that edits can follow one another by keyboard.
async function visit(address, { form = null, remember = true } = {}) {
  const visitNumber = ++latestVisit;
  document.body.classList.add("busy");
  let response, page;
  try {
    response = await fetch(address);
    page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    return location.assign(address); // the browser then says that the server has stopped
  }
  if (visitNumber !== latestVisit) return;
  if (remember && !response.ok && page.getElementById("failure")) return showFailure(page.getElementById("failure"), form);
  const focused = document.activeElement.id;
  const ends = all("#editor select").map((select) => select.value);
  // A refused edit leaves the graph, and so its address, as it was.
  if (remember && !new URL(response.url).searchParams.has("edit")) history.pushState(null, "", response.url);
  document.title = page.title;
  if (one("#reading")?.open) page.getElementById("reading")?.setAttribute("open", "");
  keepTyping(page, visitNumber, form);
  document.body.replaceWith(page.body);
  all("#editor select").forEach((select, end) => {
    if (Number(ends[end]) < select.length) select.value = ends[end];
  });
  document.getElementById(focused)?.focus({ preventScroll: true });
}

// While the cache is made, a page that waits for it is asked for again, and any other page renews its note.
async function watchCache() {
  if (one("[data-waits]") && !one(".busy")) return visit(location.href, { remember: false });
  if (!one("#cache")) return;
  const census = await fetch("/").then((response) => response.text(), () => "");
  one("#cache")?.replaceWith(new DOMParser().parseFromString(census, "text/html").getElementById("cache") ?? "");
}

function submit(form, event) {
  const fields = new URLSearchParams([...new FormData(form, event.submitter)].filter(([, value]) => value !== ""));
  if (form.matches(".filters")) {
    const needsR = [...fields].some(([name, value]) => name.startsWith("delta_") || value === "delta");
    if (needsR && !fields.has("r")) fields.set("r", form.dataset.usualR);
    if (!fields.has("sort")) fields.delete("desc");
  }
  event.preventDefault();
  visit(withChosenR(`${form.getAttribute("action")}?${fields}`), { form });
}

function slide(slider) {
  const frame = JSON.parse(one("[data-frames]").dataset.frames)[slider.value];
  for (const text of all("[data-text]")) text.textContent = frame.texts[text.dataset.text];
  frame.fills.forEach((fill, vertex) => one(`[data-vertex="${vertex}"]`).setAttribute("fill", fill));
  one("#cursor").setAttribute("cx", frame.x);
  one("#cursor").setAttribute("cy", frame.y);
  slider.setAttribute("aria-valuetext", frame.texts.r);
  one("#editor [name=r]").value = frame.texts.r;
}

function withChosenR(address) {
  const url = new URL(address, location.href);
  if (one("#editor [name=r]")?.value) url.searchParams.set("r", one("#editor [name=r]").value);
  return url;
}

function editEdge(button, a, b) {
  one("#a").value = a;
  one("#b").value = b;
  one("#editor").requestSubmit(one(button));
}

function chooseVertex(vertex) {
  const first = one(".vertex.chosen");
  vertex.classList.toggle("chosen");
  if (first && first !== vertex) editEdge("#edit-join", first.dataset.vertex, vertex.dataset.vertex);
  else one("#a").value = vertex.dataset.vertex;
}

function chooseCell(cell) {
  one(".cells .chosen")?.classList.remove("chosen");
  const preview = one("#preview");
  preview.hidden = !cell;
  if (!cell) return;
  cell.classList.add("chosen");
  const box = cell.getBoundingClientRect();
  preview.style.left = `${box.right + 310 < innerWidth ? box.right + 20 : Math.max(8, box.left - 290)}px`;
  preview.style.top = `${Math.max(8, Math.min(box.top - 40, innerHeight - 300))}px`;
  preview.firstChild.textContent = cell.getAttribute("aria-label");
  preview.lastChild.replaceChildren();
  setTimeout(async () => {
    if (!cell.matches(".chosen")) return;
    const response = await fetch(`/example?row=${cell.dataset.row}`);
    const drawing = await response.text();
    if (response.status === 200 && cell.matches(".chosen")) preview.lastChild.innerHTML = drawing;
  }, 80);
}

// The nearest cell in the arrow's direction, with a preference for its own row or column.
function stepOnMap(event) {
  const current = one(".cells .chosen");
  if (event.key === "Enter" && current) return location.assign(current.getAttribute("href"));
  const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!arrow || event.altKey || event.metaKey) return;
  event.preventDefault();
  if (!current) return chooseCell(one(".cells a"));
  let [nearest, least] = [current, Infinity];
  for (const cell of all(".cells a")) {
    const [dx, dy] = ["x", "y"].map((axis) => cell.firstChild.getAttribute(axis) - current.firstChild.getAttribute(axis));
    const ahead = dx * arrow[0] + dy * arrow[1];
    const cost = ahead + 3 * Math.abs(dx * arrow[1] + dy * arrow[0]);
    if (ahead > 0 && cost < least) [nearest, least] = [cell, cost];
  }
  chooseCell(nearest);
}

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  });
}

on("submit", "main form", submit);
on("input", "input, textarea", (field) => (field.dataset.typedAt = latestVisit));
on("keydown", "#search", (box, event) => {
  if (event.key !== "Enter" || event.shiftKey) return;
  event.preventDefault();
  box.form.requestSubmit();
});
on("change", ".filters select, #model select", (select) => select.form.requestSubmit());
on("input", "#slider", slide);
on("change", "#slider", () => history.replaceState(null, "", withChosenR(location.href)));
on("click", ".edge", (edge) => editEdge("#edit-edge", edge.dataset.a, edge.dataset.b));
on("click", ".vertex", chooseVertex);
on("click", "[data-in-place]", (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  visit(withChosenR(link.href));
});
on("click", "#downloads a", (link) => (link.href = withChosenR(link.href)));
on("click", "a[href^='#']", (link, event) => {
  event.preventDefault(); // a new fragment would count as Back, and draw the page again
  one(link.hash).tabIndex = -1;
  one(link.hash).focus();
});
on("pointerover", ".cells a", chooseCell);
on("pointerout", ".cells", () => chooseCell(null));
on("focusout", "#map", () => chooseCell(null));
on("keydown", "#map", (_, event) => stepOnMap(event));
addEventListener("popstate", () => {
  for (const field of all("[data-typed-at]")) delete field.dataset.typedAt; // Back restores the fields too
  visit(location.href, { remember: false });
});
setInterval(watchCache, 3000);
