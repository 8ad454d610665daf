export { type AnalyzeOptions, analyze } from "./analyze.js";
export type { Finding, Mapping, Reason, Remark, Report } from "./findings/report.js";
