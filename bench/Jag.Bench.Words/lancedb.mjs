// @ts-check
// Builds and times LanceDB's hybrid search for LanceDb.cs. Every index has LanceDB's default settings.
import { readFileSync } from "node:fs";
import * as lancedb from "@lancedb/lancedb";
import * as arrow from "apache-arrow";

/** @typedef {{ band: string, text: string, vector: number[], under: number | null, nearest: number[] }} Question */
/** @typedef {{ probes: number, refine: number } | null} Setting Null leaves LanceDB's defaults. */
/** @typedef {{ seconds: number, recall: number, setting: string }} Outcome */

const PASSES = 3;
const PROBES = [5, 10, 20, 40, 80, 160, 320];
const REFINE_FACTORS = [5, 10, 20];

/**
 * @param {string} folder
 * @param {string} rowsPath Lines of {"text": ..., "price": ...}.
 * @param {string} vectorsPath Their vectors, as bare float32.
 * @returns {Promise<void>}
 */
async function build(folder, rowsPath, vectorsPath) {
  /** @type {{ text: string, price: number }[]} */
  const rows = readFileSync(rowsPath, "utf8").trimEnd().split("\n").map((line) => JSON.parse(line));
  const bytes = readFileSync(vectorsPath);
  const components = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  const type = new arrow.FixedSizeList(components.length / rows.length, new arrow.Field("item", new arrow.Float32()));
  const child = arrow.makeData({ type: new arrow.Float32(), data: components });
  const data = new arrow.Table({
    id: arrow.makeVector(Int32Array.from(rows.keys())),
    text: arrow.vectorFromArray(rows.map((row) => row.text), new arrow.Utf8()),
    price: arrow.makeVector(Int32Array.from(rows, (row) => row.price)),
    vector: arrow.makeVector(arrow.makeData({ type, length: rows.length, child })),
  });
  const table = await (await lancedb.connect(folder)).createTable("texts", data, { mode: "overwrite" });
  await table.createIndex("text", { config: lancedb.Index.fts() });
  await table.createIndex("price", { config: lancedb.Index.btree() });
  await table.createIndex("vector", { config: lancedb.Index.ivfRq({ distanceType: "cosine" }) });
}

/**
 * The vector's half of a search.
 * @param {lancedb.Table} table
 * @param {Question} question
 * @param {Setting} setting
 * @returns {lancedb.VectorQuery}
 */
function byVector(table, { vector, under, nearest }, setting) {
  const plain = table.query().nearestTo(vector).distanceType("cosine").select(["id"]).limit(nearest.length);
  const query = setting === null ? plain : plain.nprobes(setting.probes).refineFactor(setting.refine);
  return under === null ? query : query.where(`price < ${under}`);
}

/**
 * The share of the nearest rows that the vector's half finds, and the mean processor time of that half.
 * @param {lancedb.Table} table
 * @param {Question[]} questions
 * @param {Setting} setting
 * @returns {Promise<{ recall: number, seconds: number }>}
 */
async function rehearse(table, questions, setting) {
  let recall = 0;
  const seconds = await time(questions, async (question) => {
    const hits = await byVector(table, question, setting).toArray();
    recall += hits.filter((hit) => question.nearest.includes(hit.id)).length / question.nearest.length;
  });
  return { recall: recall / questions.length, seconds };
}

/**
 * The quickest setting that reaches a recall.
 * @param {lancedb.Table} table
 * @param {Question[]} questions
 * @param {number} target
 * @returns {Promise<Setting>}
 */
async function tune(table, questions, target) {
  /** @type {{ setting: Setting, seconds: number }} */
  let best = { setting: null, seconds: Infinity };
  for (const refine of REFINE_FACTORS) {
    for (const probes of PROBES) {
      if ((await rehearse(table, questions, { probes, refine })).recall >= target) {
        // The first pass has loaded the partitions.
        const { seconds } = await rehearse(table, questions, { probes, refine });
        best = seconds < best.seconds ? { setting: { probes, refine }, seconds } : best;
        break;
      }
    }
  }
  if (best.setting === null) {
    throw new Error(`No setting reaches a recall of ${target}.`);
  }
  return best.setting;
}

/**
 * The mean processor time of a search, in seconds.
 * @param {Question[]} questions
 * @param {(question: Question) => Promise<void>} ask
 * @returns {Promise<number>}
 */
async function time(questions, ask) {
  const before = process.cpuUsage();
  for (const question of questions) {
    await ask(question);
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6 / questions.length;
}

/**
 * Times hybrid searches, by the fastest of some warm passes.
 * @param {lancedb.Table} table
 * @param {Question[]} questions
 * @param {Setting} setting
 * @returns {Promise<Outcome>}
 */
async function measure(table, questions, setting) {
  const fusion = await lancedb.rerankers.RRFReranker.create();
  const { recall } = await rehearse(table, questions, setting);
  let seconds = Infinity;
  for (let pass = 0; pass < PASSES; pass++) {
    const ofPass = await time(questions, async (question) => {
      const hits = await byVector(table, question, setting).fullTextSearch(question.text).rerank(fusion).toArrow();
      if (hits.numRows !== question.nearest.length) {
        throw new Error(`${hits.numRows} hits for '${question.text}'.`);
      }
    });
    seconds = Math.min(seconds, ofPass);
  }
  const name = setting === null ? "defaults" : `${setting.probes} probes, refine ${setting.refine}`;
  return { seconds, recall, setting: name };
}

/**
 * Prints, for each band, the outcome of the default setting and of the one that is tuned to a recall.
 * @param {string} folder
 * @param {string} questionsPath
 * @param {string} recall
 * @returns {Promise<void>}
 */
async function search(folder, questionsPath, recall) {
  /** @type {Question[]} */
  const questions = JSON.parse(readFileSync(questionsPath, "utf8"));
  const table = await (await lancedb.connect(folder)).openTable("texts");
  /** @type {Map<number | null, Setting>} Bands of one filter have the same vectors. */
  const tuned = new Map();
  /** @type {Record<string, Outcome[]>} */
  const outcomes = {};
  for (const band of new Set(questions.map((question) => question.band))) {
    const ofBand = questions.filter((question) => question.band === band);
    const setting = tuned.get(ofBand[0].under) ?? (await tune(table, ofBand, Number(recall)));
    tuned.set(ofBand[0].under, setting);
    outcomes[band] = [await measure(table, ofBand, null), await measure(table, ofBand, setting)];
  }
  console.log(JSON.stringify(outcomes));
}

const [command, folder, first, second] = process.argv.slice(2);
await (command === "build" ? build : search)(folder, first, second);
