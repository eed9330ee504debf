// Which model is shown, and the controls that change it. The address holds all of that, so that a
// link, a reload and Back show the same: controls change the address, and `render` follows it.

const { views } = report;
const main = document.querySelector("main");
const map = new ProcessMap();
const charts = [...document.querySelectorAll(".chart > svg")].map(
  (svg) => new Chart(svg, (index) => choose("frontier", views.frontier.models[index])),
);
const radios = [...document.querySelectorAll("[type=radio]")];
const pickButtons = new Map();
// What is on the page: {view, model, detail, byTime, picture, change}.
let shown;
// One drag is one entry in the history, however many models it passes.
let gesture = null;
// The control that selected a finding, to which the focus returns.
let opener;

/** What the address asks for. Whatever this report does not have gives way to the default. */
function wanted() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const oneOf = (name, values) => (values.includes(asked.get(name)) ? asked.get(name) : values[0]);
  const view = oneOf("view", Object.keys(views));
  const { models, first } = views[view];
  const isAsked = ({ size, plain = false }) => `${size}` === asked.get("size") && plain === asked.has("plain");
  return {
    view,
    model: models.find(isAsked) ?? models[first],
    measure: oneOf("measure", ["frequency", "time"]),
    chart: oneOf("chart", ["whole", "close-up", "costs"]),
    select: asked.get("select"),
  };
}

/** Change some of what is `wanted`. With `replace`, Back does not stop at the state before. */
function go(changes, replace = gesture === "moved") {
  const { view, model, measure, chart, select } = { ...wanted(), ...changes };
  const parts = { view, size: model.size, plain: model.plain && 1, measure: measure === "time" && measure, chart: chart !== "whole" && chart, select };
  const address = `#${new URLSearchParams(Object.entries(parts).filter(([, value]) => value))}`;
  history[replace || address === location.hash ? "replaceState" : "pushState"](null, "", address);
  gesture &&= "moved";
  return render();
}

function choose(view, model) {
  if (model && model !== wanted().model) go({ view, model, select: null });
}

function step(way) {
  const { view, model } = wanted();
  const { ladder } = views[view];
  choose(view, way > 0 ? ladder.find(({ size }) => size > model.size) : ladder.findLast(({ size }) => size < model.size));
}

async function render() {
  const [state, address] = [wanted(), location.hash];
  const { view, model } = state;
  showControls(state);
  main.ariaBusy = true;
  const detail = model === shown?.model ? shown.detail : await unpack(model.detail);
  if (address !== location.hash) return;

  const byTime = state.measure === "time" && Boolean(detail.time);
  if (model !== shown?.model || byTime !== shown.byTime) {
    const before = shown;
    shown = { view, model, detail, byTime, picture: byTime ? detail.time.picture : detail.picture };
    showModel(before);
  }
  const finding = findingOf(state.select, shown);
  showSelection(shown, finding);
  for (const part of document.querySelectorAll("button[data-key], .node[data-key]"))
    part.setAttribute("aria-pressed", part.dataset.key === state.select);
  map.mark(finding?.marks);
  main.ariaBusy = false;
}

function showControls(state) {
  const { view, model, chart } = state;
  const { models, ladder } = views[view];
  views[view].last = model;
  for (const radio of radios) radio.checked = radio.value === state[radio.name];
  for (const each of document.querySelectorAll(".chart")) each.hidden = each.dataset.chart !== chart;
  const slider = byId(view === "frontier" ? "slider" : "detail");
  slider.max = ladder.length - 1;
  slider.parentNode.hidden = ladder.length === 1;
  slider.value = ladder.findLastIndex((other) => other.size <= model.size);
  byId("smaller").disabled = byId("larger").disabled = ladder.length === 1;
  slider.setAttribute("aria-valuetext", `size ${model.size}, ${inBits(model.bits)} bits`);
  if (view !== "frontier") return;
  for (const each of charts) each.show(models.indexOf(model));
  for (const [other, button] of pickButtons) button.setAttribute("aria-pressed", other === model);
}

function showModel(before) {
  const { view, model, detail, byTime, picture } = shown;
  const isSameView = view === before?.view;
  const change = isSameView && model !== before.model ? changes(before.detail, detail) : null;
  // After a jump nearly everything is new, and marking it would tell nothing.
  const [from, to] = [before?.model, model].map((each) => views[view].ladder.indexOf(each));
  const marked = change && from >= 0 && to >= 0 && Math.abs(to - from) === 1 ? change : null;
  document.body.dataset.view = view;
  document.title = `${byId("name").textContent} · ${subject()}`;
  showFigures(shown);
  showLists(shown);
  fill("legend", legend(shown));
  fill("change", change && describeChanges(change, before, shown));
  byId("marking").hidden = !marked;
  // An overview needs all of the map's height.
  if (!isSameView) byId(view === "frontier" ? "stage" : "overview-controls").after(byId("changes"));
  byId("measures").hidden = !detail.time;
  fill("simulating", modelCommand(shown, (file) => simulateCommand(file, model.detours)));
  const hadFocus = byId("map").contains(document.activeElement);
  map.show(detail, picture, marked, isSameView);
  if (hadFocus) byId("map").focus({ preventScroll: true });
  if (!byTime) map.number(topDetours(detail));
  if (before && !isSameView) scrollTo(0, 0);
}

function subject() {
  const noun = { parallel: "overview with parallel steps", overview: "overview", frontier: "model" };
  return `${shown.byTime ? "waits in the " : ""}${noun[shown.view]} of size ${shown.model.size}`;
}

async function select(control, byKeyboard) {
  const { key } = control.dataset;
  if (key === wanted().select) return deselect();
  if (!byId("selection").contains(control)) opener = control;
  await go({ select: key }, true);
  if (byKeyboard) byId("selection").focus({ preventScroll: true });
  // Beside the map, the panel opens over the end of the lists.
  if (matchMedia("(min-width: 900px)").matches && control.matches("#findings *")) control.scrollIntoView({ block: "nearest" });
}

function deselect() {
  const returns = byId("selection").contains(document.activeElement);
  if (wanted().select) go({ select: null }, true);
  if (returns) (opener?.isConnected ? opener : byId("map")).focus();
}

function enlarge(on) {
  document.body.classList.toggle("enlarged", on);
  byId("enlarge").setAttribute("aria-pressed", on);
  for (const id of ["top", "findings"]) byId(id).inert = on;
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

// A view's ladder is its models by rising size. The best without copies may lie off it.
for (const view of Object.values(views)) view.ladder = view.models.filter((model) => !model.plain);
const modelOfSize = (view, size) => views[view].ladder.find((model) => model.size === Number(size));

views.frontier.models.forEach((model, index) => {
  if (!model.picks.length) return;
  const isSaved = index === views.frontier.first;
  const title = `${isSaved ? "★ " : ""}${capitalised(model.picks.join(", "))} `;
  const button = element("button", "", title, element("b", "", whole(model.size)));
  if (isSaved) button.title = "The pick, saved as model.json";
  button.onclick = () => choose("frontier", model);
  pickButtons.set(model, button);
  byId("picks").append(button);
});
for (const button of document.querySelectorAll("[data-show]")) {
  const { show, size } = button.dataset;
  button.onclick = () => choose(show, modelOfSize(show, size));
}
for (const radio of radios) {
  const { name, value } = radio;
  radio.parentNode.hidden = name === "view" && !views[value];
  radio.onchange = () => {
    if (name === "view") choose(value, views[value].last ?? views[value].models[views[value].first]);
    else go({ [name]: value, ...(name === "measure" && { select: null }) });
  };
  // After a click, the arrow keys should go on changing the model and not this choice.
  radio.onclick = (event) => void (event.detail && radio.blur());
}
for (const slider of [byId("slider"), byId("detail")]) {
  slider.oninput = () => choose(wanted().view, views[wanted().view].ladder[slider.valueAsNumber]);
}
if (report.rules) {
  const file = `${report.stem}-rules.json`;
  const saveRules = async () => saveModel(await unpack(report.rules.file), file);
  byId("simulating-rules")?.append(commandBox(simulateCommand(file), file, saveRules));
}

addEventListener("click", (event) => {
  const control = event.target.closest("[data-key]");
  if (control) select(control, !event.detail);
  else if (event.target.closest("#map")) deselect();
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape") wanted().select ? deselect() : enlarge(false);
  const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const modified = event.shiftKey || event.ctrlKey || event.metaKey || event.altKey;
  if (!way || modified || event.target.matches("[type=range], [type=radio]")) return;
  event.preventDefault();
  step(way);
});
addEventListener("pointerdown", () => (gesture = "began"));
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => setTimeout(() => (gesture = null)));
// A browser that returns to the page puts its own memory into the controls, and only then says so.
for (const type of ["popstate", "pageshow"]) addEventListener(type, () => setTimeout(render));
addEventListener("beforeprint", () => layOutForPrint(map.drawing, document.title, legend(shown)));
addEventListener("afterprint", () => fill("sheets"));
new ResizeObserver(() =>
  document.documentElement.style.setProperty("--panel", `${byId("selection").offsetHeight}px`),
).observe(byId("selection"));

byId("download-model").onclick = () => saveModel(shown.detail.file, `${fileStem(shown)}.json`);
byId("download-svg").onclick = () => savePicture(shown, "svg");
byId("download-png").onclick = () => savePicture(shown, "png");
byId("fairer").onclick = () => choose("frontier", modelOfSize("frontier", views.frontier.overfitsAbove));
byId("smaller").onclick = () => step(-1);
byId("larger").onclick = () => step(1);
byId("enlarge").onclick = () => enlarge(!document.body.classList.contains("enlarged"));
byId("close").onclick = deselect;
byId("theme").onclick = switchTheme;
fill("fairer", `Show size ${views.frontier.overfitsAbove}`);
byId("views").hidden = Object.keys(views).length === 1;
render();
