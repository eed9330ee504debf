// The list of variants beside the map.

class VariantList {
  #list = byId("variant-list");
  #onSelect;
  #variants;
  #isTolerant;
  #chosenKind;

  constructor(onSelect) {
    this.#onSelect = onSelect;
    byId("variants").addEventListener("click", ({ target }) => {
      if (target.name !== "variants") return;
      this.#chosenKind = target.value;
      this.clear();
      this.show(this.#variants, this.#isTolerant);
    });
  }

  /** List a model's variants; null if the report was made without the log. */
  show(variants, isTolerant) {
    this.#isTolerant = isTolerant;
    this.#variants = variants;
    byId("variants").hidden = !variants;
    if (!variants) return;
    const kind = this.#chosenKind ?? (variants.unexplained.total ? "unexplained" : "explained");
    byId("variants").querySelector(`[value="${kind}"]`).checked = true;
    byId("variants-note").textContent = variantsNote(kind, variants[kind], isTolerant);
    this.#list.replaceChildren(
      ...variants[kind].listed.map((variant) => element("li", "", this.#button(variant))),
    );
  }

  clear() {
    this.#list.querySelector('[aria-pressed="true"]')?.click();
  }

  #button(variant) {
    const tally = element(
      "span",
      "tally",
      element(
        "b",
        "",
        `${counted(variant.cases, "case")} (${percent(variant.cases / report.traces)})`,
      ),
      element("span", "", `${variant.bits.toFixed(1)} bits${variant.cases > 1 ? " each" : ""}`),
    );
    const button = element("button", "variant", tally, traceOf(variant, false));
    if (variant.leavesAt !== null) button.append(element("span", "verdict", verdict(variant)));
    button.setAttribute("aria-pressed", false);
    const press = (pressed) => {
      button.setAttribute("aria-pressed", pressed);
      button.querySelector(".trace").replaceWith(traceOf(variant, pressed));
      this.#onSelect(pressed ? variant : null);
    };
    button.onclick = () => {
      const pressed = button.getAttribute("aria-pressed") === "true";
      if (!pressed) this.clear();
      press(!pressed);
    };
    return button;
  }
}

function variantsNote(kind, { total, listed }, isTolerant) {
  const fit = kind === "explained";
  const verb = isTolerant ? "stay on the map" : "fit";
  if (!total) return `${fit ? "No" : "All"} cases ${verb}.`;
  const some =
    total > listed.length ? `The ${listed.length} ${fit ? "most frequent" : "costliest"} of ` : "";
  const [does, doesNot] = total === 1 ? [verb.replace(/\w+/, "$&s"), "does not"] : [verb, "do not"];
  const use = fit ? "to light up its path" : "to see where it leaves the map";
  return `${some}${counted(total, "variant")} that ${fit ? does : `${doesNot} ${verb}`}. Select ${total === 1 ? "it" : "one"} ${use}.`;
}

/** Where and why a variant leaves the model. */
function verdict({ events, first, leavesAt, length }) {
  const [last, next] = [events[leavesAt - first - 1], events[leavesAt - first]];
  if (length === 0) return "No arc leads from the start to the end.";
  if (leavesAt === length)
    return `Ends after step ${whole(length)}, where no arc leads to the end.`;
  if (leavesAt === 0) return `Leaves at step 1: no arc leads from the start to ${next}.`;
  return `Leaves at step ${whole(leavesAt + 1)}: no arc leads from ${last} to ${next} here.`;
}

/** A variant's events as chips, repeats folded. Unless `inFull`, only those that matter most. */
function traceOf({ events, first, leavesAt, length }, inFull) {
  const runs = [];
  events.forEach((name, index) => {
    const at = first + index;
    const kind = leavesAt === null || at < leavesAt ? "" : at === leavesAt ? "leaves" : "beyond";
    const last = runs.at(-1);
    if (last?.name === name && last.kind === kind) last.count++;
    else runs.push({ name, kind, at, count: 1 });
  });
  if (leavesAt === length) runs.push({ name: "End", kind: "leaves", at: length, count: 1 });
  if (!runs.length) return element("span", "trace", element("span", "gap", "no events"));

  const exit = runs.findIndex((run) => run.kind === "leaves");
  const short =
    exit < 0
      ? runs.slice(0, 10)
      : runs.slice(exit > 4 ? exit - 3 : 0, exit + (runs.length > exit + 3 ? 2 : 3));
  const shown = inFull || runs.length <= short.length + 1 ? runs : short;
  const gap = (count, word) =>
    count > 0 ? [element("span", "gap", `${whole(count)} ${word}`)] : [];
  const chips = shown.map(({ name, kind, count }) =>
    element(
      "span",
      kind,
      `${kind === "leaves" ? "✕ " : ""}${name}${count > 1 ? ` ×${count}` : ""}`,
    ),
  );
  const rest = length - shown.at(-1).at - shown.at(-1).count;
  return element(
    "span",
    "trace",
    ...gap(shown[0].at, "earlier …"),
    ...chips,
    ...gap(rest, "more …"),
  );
}
