/** The controls for the response's values: which class or events are modelled, and the order of three or more classes. */
import { shorten } from "../src/report/wording.js";
import type { Fix } from "../src/spec/fix.js";
import type { Dataset } from "../src/spec/job.js";
import { byId, element } from "./dom.js";

type Column = Dataset["columns"][number];

const [positive, order] = [byId<HTMLFieldSetElement>("positive"), byId<HTMLFieldSetElement>("order")];
/** An order that the user has not touched is left to the service, which knows a file's codes and the usual scales. */
let ordered = { column: "", classes: [] as string[], isStated: false };

function valuesOf(column: Column | undefined): string[] {
  return column?.values?.map(String) ?? [];
}

function boxes(): HTMLInputElement[] {
  return [...positive.querySelectorAll("input")];
}

function showOrder(): void {
  const { classes, isStated } = ordered;
  const mover = (at: number, step: number): HTMLElement => {
    const onclick = (): void => {
      ordered = {
        ...ordered,
        classes: classes.with(at, classes[at + step]).with(at + step, classes[at]),
        isStated: true,
      };
      showOrder();
      const buttons = order.querySelectorAll("li")[at + step].querySelectorAll("button");
      const same = buttons[Number(step > 0)];
      (same.disabled ? buttons[Number(step < 0)] : same).focus();
      order.dispatchEvent(new Event("change", { bubbles: true }));
    };
    const ariaLabel = `Move ${classes[at]} ${step < 0 ? "up" : "down"}`;
    return element(
      "button",
      { type: "button", ariaLabel, disabled: !(at + step in classes), onclick },
      step < 0 ? "↑" : "↓",
    );
  };
  const items = classes.map((name, at) => element("li", {}, mover(at, -1), mover(at, 1), shorten(name, 60)));
  byId("order-list").replaceChildren(...items);
  byId<HTMLInputElement>("order-stated").checked = isStated;
}

byId<HTMLInputElement>("order-stated").addEventListener("change", ({ target }) => {
  ordered.isStated = (target as HTMLInputElement).checked;
});

export function clearClasses(): void {
  delete positive.dataset.column;
  ordered = { column: "", classes: [], isStated: false };
}

/** What was chosen for one column is dropped when another takes its place. */
export function offerClasses(response: Column | undefined, event: Column | undefined, family: string): void {
  const [classes, marks] = [valuesOf(response), valuesOf(event ?? response)];
  const subject = JSON.stringify([event?.name, (event ?? response)?.name]);
  if (positive.dataset.column !== subject) {
    positive.dataset.column = subject;
    const type = event ? "checkbox" : "radio";
    const choice = (value: string, text: string): HTMLElement =>
      element("label", {}, element("input", { type, name: "positive", value, checked: value === "" }), text);
    const choices = marks.map((value) => choice(value, shorten(value, 40)));
    byId("positive-list").replaceChildren(...(event ? [] : [choice("", "Automatic")]), ...choices);
    byId("positive-note").textContent = event ? "Tick each value that is an event, or none to have it worked out." : "";
  }
  positive.hidden = event ? marks.length < 2 : marks.length !== 2 || !["", "logistic", "probit"].includes(family);
  if (ordered.column !== (response?.name ?? "")) {
    ordered = { column: response?.name ?? "", classes, isStated: false };
    showOrder();
  }
  const isOfClasses = ["ordinal", "multinomial"].includes(family) || (family === "" && response?.type === "text");
  order.hidden = event !== undefined || classes.length < 3 || !isOfClasses;
}

/** As keys of a model. An order, where no family is chosen, is that of an ordinal model. */
export function chosenClasses(family: string): Fix {
  const ticked = positive.hidden ? [] : boxes().filter(({ checked, value }) => checked && value !== "");
  const values = ticked.map(({ value }) => value);
  return {
    ...(values.length > 0 && { positive: values.length > 1 ? values : values[0] }),
    ...(!order.hidden && ordered.isStated && { levels: ordered.classes, ...(family === "" && { family: "ordinal" }) }),
  };
}

/** Sets the controls from a model's keys, and answers with a patch that removes those that they now hold. */
export function takeClasses(model: Fix): Fix {
  const [values, levels] = [model.positive, model.levels].map((given) => [given ?? []].flat().map(String));
  const own = boxes().filter(({ value }) => values.includes(value));
  const holdsPositive = !positive.hidden && own.length === values.length;
  if (holdsPositive) for (const box of own) box.checked = true;
  const holdsLevels = !order.hidden && JSON.stringify(levels.toSorted()) === JSON.stringify(ordered.classes.toSorted());
  if (holdsLevels) ordered = { ...ordered, classes: levels, isStated: true };
  showOrder();
  return { ...(holdsPositive && { positive: null }), ...(holdsLevels && { levels: null }) };
}
