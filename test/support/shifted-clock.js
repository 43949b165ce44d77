// Preloaded into a server and its threads: moves their wall clock by the milliseconds in a file.
import { readFileSync } from "node:fs";
import process from "node:process";

const trueNow = Date.now;
Date.now = () => trueNow() + Number(readFileSync(process.env.CLOCK_SHIFT_FILE, "utf8"));
