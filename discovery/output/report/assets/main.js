// Which model is shown, and the controls that change it or take it away.

// A view's `ladder` is its models by rising size. A plain one after the frontier's is off it.
const views = {
  overview: { models: report.overviews, index: report.overview, slider: byId("detail") },
  frontier: { models: report.models, index: report.picked, slider: byId("slider") },
};
const map = new ProcessMap();
const charts = [...document.querySelectorAll(".chart > svg")].map(
  (svg) => new Chart(svg, (index) => choose("frontier", index)),
);
const variantList = new VariantList(selectVariant);
const findings = new Findings(selectFinding);
const pickButtons = new Map();
let wanted;
let shown;

async function choose(view, index = views[view].index) {
  const { models, ladder, slider } = views[view];
  const model = models[index];
  if (!model || model === wanted?.model) return;
  wanted = { view, model };
  views[view].index = index;
  slider.value = ladder.findLastIndex((other) => other.size <= model.size);
  slider.setAttribute("aria-valuetext", `size ${model.size}, ${inBits(model.bits)} bits`);
  byId("views").querySelector(`[value="${view}"]`).checked = true;
  for (const chart of charts) chart.show(views.frontier.index);
  for (const [other, button] of pickButtons)
    button.setAttribute("aria-pressed", other === views.frontier.index);
  const detail = await unpack(model);
  if (model !== wanted.model || model === shown?.model) return;

  // After a jump nearly everything is new, and marking it would tell nothing.
  const [from, to] = [shown?.model, model].map((each) => ladder.indexOf(each));
  const before = from >= 0 && to >= 0 && Math.abs(to - from) === 1 ? shown : null;
  const change = before && changes(before.detail, detail);
  const news = change && describeChanges(change, before.detail, detail, before.model.size);
  if (view !== shown?.view) document.querySelector("main").scrollTop = 0;
  shown = { view, model, detail, change, news };
  document.body.dataset.view = view;
  (view === "overview" ? showOverviewFigures : showFrontierFigures)(model, detail);
  showHidden(view, detail.hidden);
  byId("measures").hidden = !detail.time;
  byId("marking").hidden = !change;
  paint();
}

/** Show the model by frequency or by time, whichever is chosen. */
function paint() {
  const { view, detail, change, news } = shown;
  const byTime = Boolean(detail.time) && byId("measures").querySelector('[value="time"]').checked;
  shown.picture = byTime ? detail.time.picture : detail.picture;
  shown.status = news || legend(detail, byTime);
  showStatus(shown.status);
  map.show(detail, shown.picture, change, view === "overview");
  if (!byTime && detail.deviations) {
    map.number(detail.deviations, (index) =>
      byId("deviation-list").children[index].firstChild.click(),
    );
  }
  findings.show(detail, byTime);
  variantList.show(detail.variants, Boolean(detail.hidden));
}

function showStatus(text) {
  byId("status").textContent = byId("status").title = text;
}

function selectVariant(variant) {
  if (!variant) return deselect();
  findings.clear();
  map.trace(variant);
  const path = `The path of ${counted(variant.cases, "case")}, in ${counted(variant.length, "step")}.`;
  showStatus(variant.leavesAt === null ? path : verdict(variant));
  byId("stage").scrollIntoView({ block: "nearest" });
}

function selectFinding(finding) {
  if (!finding) return deselect();
  variantList.clear();
  if (finding.wait) map.single(finding.wait.ends);
  else {
    map.deviate(finding.deviation);
    showStatus(`${capitalised(finding.deviation.words)}.`);
  }
  byId("stage").scrollIntoView({ block: "nearest" });
}

function deselect() {
  map.clear();
  showStatus(shown.status);
}

function step(way) {
  const { view, model } = wanted;
  const { ladder } = views[view];
  const [larger, smaller] = [
    (other) => other.size > model.size,
    (other) => other.size < model.size,
  ];
  choose(view, way > 0 ? ladder.findIndex(larger) : ladder.findLastIndex(smaller));
}

function download(text, type, extension) {
  const link = element("a");
  const kind = shown.view === "overview" ? "overview" : shown.model.plain ? "plain" : "model";
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = `${kind}-size-${shown.model.size}.${extension}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

async function copyCommand() {
  try {
    await navigator.clipboard.writeText(byId("command").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    // Browsers refuse the clipboard to pages served over plain HTTP.
    getSelection().selectAllChildren(byId("command"));
    byId("copy").textContent = "Selected";
  }
  setTimeout(() => (byId("copy").textContent = "Copy"), 1500);
}

function enlarge(on) {
  byId("stage").classList.toggle("enlarged", on);
  byId("enlarge").setAttribute("aria-pressed", on);
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const dark = dataset.theme
    ? dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = dark ? "light" : "dark";
}

report.models.forEach((model, index) => {
  if (!model.picks.length) return;
  const title = `${index === report.picked ? "★ " : ""}${capitalised(model.picks.join(", "))} `;
  const button = element("button", "", title, element("b", "", whole(model.size)));
  if (index === report.picked) button.title = "The pick, saved as model.json";
  button.onclick = () => choose("frontier", index);
  pickButtons.set(index, button);
  byId("picks").append(button);
});
for (const [name, view] of Object.entries(views)) {
  view.ladder = view.models.filter((model) => !model.plain);
  view.slider.max = view.ladder.length - 1;
  view.slider.disabled = view.ladder.length === 1;
  view.slider.oninput = () => choose(name, view.slider.valueAsNumber);
}
for (const button of document.querySelectorAll("[data-show]")) {
  const { show, size } = button.dataset;
  button.onclick = () =>
    choose(
      show,
      views[show].ladder.findIndex((model) => model.size === Number(size)),
    );
}

addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    variantList.clear();
    findings.clear();
    enlarge(false);
  }
  const way = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const modified = event.shiftKey || event.ctrlKey || event.metaKey || event.altKey;
  if (!way || modified || event.target.matches("[type=range], [type=radio]")) return;
  event.preventDefault();
  step(way);
});
for (const radio of document.querySelectorAll("[type=radio]")) {
  // After a click, the arrow keys should go on changing the model and not this choice.
  radio.addEventListener("click", (event) => event.detail && radio.blur());
}
byId("frontier").querySelector(".switch").onchange = ({ target }) => {
  for (const chart of document.querySelectorAll(".chart"))
    chart.hidden = chart.dataset.chart !== target.value;
};
byId("views").onchange = ({ target }) => choose(target.value);
byId("measures").onchange = () => {
  shown.news = null;
  paint();
};
byId("download-model").onclick = () => download(shown.detail.file, "application/json", "json");
byId("download-picture").onclick = () => download(shown.picture, "image/svg+xml", "svg");
byId("smaller").onclick = () => step(-1);
byId("larger").onclick = () => step(1);
byId("enlarge").onclick = () => enlarge(!byId("stage").classList.contains("enlarged"));
byId("copy").onclick = copyCommand;
byId("theme").onclick = switchTheme;
// A folder from before there were overviews has only the frontier.
byId("views").hidden = report.overview === null;
choose(report.overview === null ? "frontier" : "overview");
