// A question gives its verdict only when the reader commits to a choice.
document.addEventListener("DOMContentLoaded", () => {
  for (const question of document.querySelectorAll("fieldset.question")) {
    const reason = question.querySelector(".reason");
    const check = () => {
      const chosen = question.querySelector("label:has(:checked) + template");
      reason.replaceChildren(chosen?.content.cloneNode(true) ?? "Choose an answer first.");
      window.MathJax?.typesetPromise?.([reason]);
    };
    question.querySelector("button").addEventListener("click", check);
    question.addEventListener("keydown", (event) => event.key === "Enter" && event.target.type === "radio" && check());
    question.addEventListener("change", () => reason.replaceChildren());
  }
});
