import "./to-violate.js";

export { type MachineFixtures, it, test } from "./test.js";
