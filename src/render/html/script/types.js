// The shapes of the page's data, as `report.rs` writes it.

/**
 * @typedef {{peak: number, limit: number | null, across_call: number, preserved: number | null}} Figures
 * @typedef {[value: number, limit: number | null, text: string]} Reading
 * @typedef {[weight: number, text: string]} Weight
 * @typedef {{name: string, short: string, display: string, module: number, size: number, spill: boolean, verdict: string,
 *   measured: boolean, weight: Weight, figures: (Reading | null)[], pressure: Record<string, Figures>}} Summary
 * @typedef {{columns: {title: string, basis: string}[], modules: {path: string, triple: string, compiler: string | null}[],
 *   functions: Summary[], errors: string[], leftOut: string, run: string[]}} Index
 * @typedef {{label: string, values: string[], weight: number, text: string}} Variable
 * @typedef {[line: number, text: string, parent: number | null, starts: string | null, registers: number[], spills: number[],
 *   reloads: number[], weights: [own: Weight, total: Weight], isInFocus: boolean]} SourceRow
 * @typedef {[text: string, role: string | null, loopDepth: number, line: number | null, instruction: number | null,
 *   variables: number[], weight: number, weightText: string]} AssemblyRow
 * @typedef {{traffic: [number, string, number][], peak: number, held: string[], text: string[], live: number[],
 *   classes: [string, number[]][], blocks: [string, number, number][], calls: [number, string, number, number][],
 *   ranges: [string, number[]][], names: [string, string][]}} Ir
 * @typedef {{verdict: string, measured: string | null, recorded: string | null, place: string | null, focus: string | null, isProfiled: boolean,
 *   overheads: string[], variables: Variable[], source: SourceRow[], sourceRows: (number | null)[],
 *   assembly: AssemblyRow[], ir: Ir}} Detail
 */

export {};
