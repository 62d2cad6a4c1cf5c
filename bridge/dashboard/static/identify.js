import { post } from "./api.js";
import { el } from "./dom.js";

export function identifyButton(kind, what, label = "Identify") {
  const button = el("button.identify", { ariaPressed: "false" }, label);
  Object.assign(button.dataset, { kind, what });
  button.onclick = () => post("identify", { [kind]: what, on: button.ariaPressed !== "true" });
  return button;
}

export function updateIdentifyButtons(identified) {
  for (const button of document.querySelectorAll(".identify")) {
    const pressed = String(identified.some((each) => each[button.dataset.kind] === button.dataset.what));
    if (button.ariaPressed !== pressed) button.ariaPressed = pressed;
  }
}
