// The method and its constants. The controls are made from the program's own table of options.
import type { Option, State } from "../protocol";
import { byId, element, part } from "./dom";
import { hasMoved, isQuick, type Session } from "./session";

/** Those that are always in view, with their labels. */
const MAIN = new Map([
  ["method", "Method"],
  ["radius", "Δ₁"],
  ["mu", "μ"],
  ["eta", "η"],
]);

type Field = HTMLSelectElement | HTMLInputElement;

export class Controls {
  private readonly fields = new Map<string, Field>();
  private readonly rival = byId("rival", HTMLSelectElement);

  /** `overlay` is given the method to draw over the run, or "" for none. */
  constructor(
    private readonly session: Session,
    overlay: (method: string) => void,
  ) {
    session.listen({
      changed: (state) => {
        this.show(state);
      },
    });
    this.rival.addEventListener("change", () => {
      const rival = this.rival.value;
      overlay(rival);
      if (rival)
        void session.gesture(`compare ${this.fields.get("method")?.value ?? ""}, ${rival}`, {
          keepsBackground: true,
        });
    });
  }

  private show({ options }: State): void {
    for (const option of options) {
      const field = this.fields.get(option.name) ?? this.add(option);
      if (field instanceof HTMLInputElement)
        field.placeholder = option.resolved === "default" ? "auto" : option.resolved;
      const value =
        field instanceof HTMLInputElement && option.value === "default" ? "" : option.value;
      if (field.value !== value && !(field === document.activeElement && field.dataset.typing))
        field.value = value;
    }
  }

  private add({ name, choices, help }: Option): Field {
    const entries = (): HTMLElement[] => choices.map((choice) => element("option", {}, choice));
    const field: Field =
      choices.length > 0
        ? element("select", { name }, ...entries())
        : element("input", { name, inputmode: "decimal", autocomplete: "off" });
    field.addEventListener("input", () => {
      field.dataset.typing = "yes";
    });
    field.addEventListener("change", () => {
      delete field.dataset.typing;
      void this.set(name, field.value.trim() || "default");
    });
    const label = element(
      "label",
      { class: "field", title: `${name}: ${help}` },
      element("span", {}, MAIN.get(name) ?? name),
      field,
    );
    if (name === "method") this.rival.append(...entries());
    if (name === "method") part("controls").prepend(label);
    else if (MAIN.has(name)) part("controls").append(label);
    else part("other-options").append(label);
    this.fields.set(name, field);
    return field;
  }

  /** In mid-run an option applies from there on. A quick run that has finished is made again. */
  private set(name: string, value: string): Promise<boolean> {
    const { state } = this.session;
    const again = hasMoved(state)
      ? state.run?.finished && isQuick(state)
      : state.objective !== null;
    return this.session.gesture(`set ${name} ${value}${again ? "; solve" : ""}`, {
      key: `set ${name}`,
    });
  }
}
