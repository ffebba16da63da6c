// The lesson's page: fill the places that lesson_page.py left for its exercises and widgets.

import { drawBoard } from "./board.js";
import { drawExercise } from "./exercise.js";
import { drawExplorer } from "./explorer.js";
import { onReturn } from "./storage.js";

export function start({ questions, marking, explorer, game }) {
  function draw() {
    for (const [number, question] of Object.entries(questions)) {
      drawExercise(document.getElementById(`exercise-${number}`), number, question, marking);
    }
    drawExplorer(document.getElementById("explorer"), explorer);
    drawBoard(document.getElementById("board"), game);
  }

  draw();
  onReturn(draw);
}
