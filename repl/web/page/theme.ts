// Light or dark: as the system has it, until the user chooses.
import { onClick } from "./dom";

const KEY = "trustbox theme";

function chosen(theme?: string): string | null {
  try {
    if (theme) localStorage.setItem(KEY, theme);
    return localStorage.getItem(KEY);
  } catch {
    return theme ?? null; // without storage, the choice lasts for this visit
  }
}

export function enableThemes(): void {
  const system = matchMedia("(prefers-color-scheme: dark)"),
    { dataset } = document.documentElement;
  const show = (theme: string | null): void => {
    dataset.theme = theme ?? (system.matches ? "dark" : "light");
  };
  show(chosen());
  system.addEventListener("change", () => {
    show(chosen());
  });
  onClick("theme", () => {
    show(chosen(dataset.theme === "dark" ? "light" : "dark"));
  });
}
