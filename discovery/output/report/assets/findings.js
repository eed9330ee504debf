// What the log shows on a map: where its cases lose time, and where they leave the arcs.

class Findings {
  #onSelect;
  #chosen;

  /** `onSelect` gets {wait} or {deviation}, or null when the selection is cleared. */
  constructor(onSelect) {
    this.#onSelect = onSelect;
  }

  /** List a model's waits if `byTime`, and else its deviations. */
  show({ time, deviations, labels, hidden }, byTime) {
    this.#chosen = null;
    byId("waits").hidden = !byTime;
    byId("deviations").hidden = byTime || !deviations?.length;
    if (byTime) this.#showWaits(time, labels, Boolean(hidden));
    else if (deviations) this.#showDeviations(deviations, hidden);
  }

  clear() {
    this.#chosen?.click();
  }

  #showWaits(time, labels, isTolerant) {
    byId("waits-note").textContent =
      `A case takes ${time.cycleTime} on average. These arcs have the largest share of that time` +
      (isTolerant
        ? "; a wait includes the hidden activities that it passes."
        : ", over all cases, whether they fit or not.") +
      (hasCopies(labels)
        ? " Each copy of an activity has its own arcs; select one to find it."
        : "");
    const row = (share, ...texts) => {
      const cells = [...texts, percent(share)].map((text) => element("td", "", text));
      const made = element("tr", "", ...cells);
      made.style.setProperty("--share", `${100 * share}%`);
      return made;
    };
    const step = ({ names: [from, to], median, mean, share }, before = "") =>
      row(share, `${before}${from ?? "Start"} → ${to ?? "End"}`, median, mean);
    const arcs = time.arcs.map((wait) => {
      const made = step(wait);
      made.tabIndex = 0;
      made.onkeydown = ({ key }) => key === "Enter" && made.click();
      return this.#selectable(made, "aria-selected", { wait });
    });
    const rest = [
      ["Other arcs", time.others],
      ["Within activities", time.working],
      ["On no drawn arc", time.offMap],
    ].filter(([, share]) => share > 0);
    byId("wait-rows").replaceChildren(
      ...arcs,
      ...rest.map(([text, share]) => row(share, text, "", "")),
      ...time.undrawn.map((wait) => step(wait, "… of which ")),
    );
  }

  #showDeviations(deviations, hidden) {
    byId("deviations-note").textContent = hidden
      ? "The commonest steps that no arc carries." +
        (hidden.length ? " Each is listed after the last activity shown." : "")
      : "The commonest steps at which a case first fails to fit.";
    const items = deviations.map((deviation) => {
      const place = placesOf(deviations).indexOf(deviation.node) + 1;
      const words = element("span", "", capitalised(deviation.words));
      const button = element("button", "deviation", element("b", "", place), words);
      return element("li", "", this.#selectable(button, "aria-pressed", { deviation }));
    });
    byId("deviation-list").replaceChildren(...items);
  }

  #selectable(part, attribute, finding) {
    part.setAttribute(attribute, false);
    part.onclick = () => {
      const selects = part !== this.#chosen;
      if (selects) this.clear();
      part.setAttribute(attribute, selects);
      this.#chosen = selects ? part : null;
      this.#onSelect(selects ? finding : null);
    };
    return part;
  }
}
