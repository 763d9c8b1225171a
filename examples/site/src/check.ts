import { equal } from "node:assert/strict";
import { render } from "./render.ts";

equal(render("A\n\nb & c", "S"), "<title>S</title><h1>A</h1><p>b &amp; c</p>\n");
