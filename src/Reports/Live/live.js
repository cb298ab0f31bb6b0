// Asks the server for each panel in sight, in turn. A hidden tab asks for nothing.
const MOST_SELECTED = 8;
const LEAST_REST_MS = 1000;
const REST_OVER_WORK = 4;

const element = id => document.getElementById(id);
const panels = [...document.querySelectorAll("[data-panel]")];
const [span, end, follow, search] = ["span", "end", "follow", "search"].map(element);
const inSight = new Set();
const shown = new Map();
let selected = null;
let pressed = false;
let changed = false;
let wake = () => {};

function refresh() {
  changed = true;
  wake();
}

function query() {
  const asked = { channels: selected?.join(), span: span.value, nside: element("nside").value };
  asked.end = follow.checked ? "" : end.value;
  return new URLSearchParams(Object.entries(asked).filter(([, value]) => value));
}

function markChannels() {
  const words = search.value.toLowerCase();
  for (const tile of element("channels").querySelectorAll("button")) {
    tile.hidden = !tile.textContent.toLowerCase().includes(words);
    tile.ariaPressed = selected?.includes(Number(tile.dataset.channel)) ?? false;
  }
}

function show(panel, markup) {
  // Replacing a button while it is pressed would lose the click.
  if (shown.get(panel) === markup || (pressed && panel.matches(":hover"))) return;
  const focused = document.activeElement.dataset.channel;
  shown.set(panel, markup);
  panel.innerHTML = markup; // The server has escaped every name and note.
  if (panel.id === "channels") {
    markChannels();
    panel.querySelector(`[data-channel="${focused}"]`)?.focus({ preventScroll: true });
  }
}

// Resolves to whether the server has more to work through.
async function load(panel) {
  const response = await fetch(`panels/${panel.id}?${query()}`);
  if (!response.ok) throw new Error(response.statusText);
  const header = name => response.headers.get(name);
  if (header("Run-Seconds")) {
    selected ??= header("Run-Selected").split(",").map(Number);
    end.max = header("Run-Seconds");
    if (follow.checked) end.value = end.max;
  }

  show(panel, await response.text());
  return response.headers.has("Run-Behind");
}

async function loadAll() {
  let behind = false;
  try {
    // The verdict heads the page, but is also what tells that the server has gone.
    for (const panel of panels.filter(each => each.id === "health" || inSight.has(each))) {
      behind = await load(panel) || behind;
    }

    element("offline").hidden = true;
  } catch {
    element("offline").hidden = false;
  }

  return behind;
}

async function addNote(event) {
  event.preventDefault();
  const input = event.target.elements.text;
  const at = follow.checked ? "" : `?end=${encodeURIComponent(end.value)}`;
  const response = await fetch(`notes${at}`, { method: "POST", body: input.value }).catch(() => null);
  if (response?.ok) {
    input.value = "";
    refresh();
  } else {
    input.setCustomValidity(await response?.text() || "The note was not saved: there is no answer.");
    input.reportValidity();
    input.setCustomValidity("");
  }
}

function select(event) {
  const tile = event.target.closest("[data-channel]");
  if (!tile) return;
  const channel = Number(tile.dataset.channel);
  const others = event.ctrlKey || event.metaKey || event.shiftKey ? selected.filter(each => each !== channel) : [];
  const dropped = others.length > 0 && others.length < selected.length;
  selected = dropped ? others : [...others, channel].slice(-MOST_SELECTED);
  markChannels();
  refresh();
}

function goToNote(event) {
  if (!event.target.dataset.seconds) return;
  follow.checked = false;
  end.value = Math.min(Number(event.target.dataset.seconds) + span.value / 2, end.max);
  refresh();
}

const sight = new IntersectionObserver(entries => {
  entries.forEach(entry => entry.isIntersecting ? inSight.add(entry.target) : inSight.delete(entry.target));
  if (entries.some(entry => entry.isIntersecting)) refresh();
}, { rootMargin: "200px" });
panels.forEach(panel => sight.observe(panel));

element("channels").addEventListener("click", select);
element("notes").addEventListener("click", goToNote);
element("note").addEventListener("submit", addNote);
search.addEventListener("input", markChannels);
end.addEventListener("input", () => follow.checked = false);
[span, end, follow, element("nside")].forEach(control => control.addEventListener("input", refresh));
document.addEventListener("visibilitychange", refresh);
for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
  document.addEventListener(type, () => pressed = type === "pointerdown");
}

// A link with the token has done its work once the cookie is set.
history.replaceState(null, "", location.pathname);

while (true) {
  changed = false;
  const began = performance.now();
  const behind = !document.hidden && await loadAll();
  const workMs = performance.now() - began;
  if (!changed) {
    await new Promise(resolve => {
      wake = resolve;
      if (!document.hidden) setTimeout(resolve, behind ? workMs : Math.max(LEAST_REST_MS, REST_OVER_WORK * workMs));
    });
  }
}
