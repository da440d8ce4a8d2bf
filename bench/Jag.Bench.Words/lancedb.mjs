// @ts-check
// Builds and times LanceDB's hybrid search for LanceDb.cs. Every index and search has LanceDB's default settings.
import { readFileSync } from "node:fs";
import * as lancedb from "@lancedb/lancedb";
import * as arrow from "apache-arrow";

/** @typedef {{ band: string, text: string, vector: number[], under: number | null }} Question */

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
 * Prints, for each band, the least mean processor time of a search over some warm passes, in seconds.
 * @param {string} folder
 * @param {string} questionsPath
 * @param {string} k
 * @returns {Promise<void>}
 */
async function search(folder, questionsPath, k) {
  const passes = 3;
  /** @type {Question[]} */
  const questions = JSON.parse(readFileSync(questionsPath, "utf8"));
  const table = await (await lancedb.connect(folder)).openTable("texts");
  const fusion = await lancedb.rerankers.RRFReranker.create();
  /** @type {Record<string, number>} */
  const seconds = {};
  for (const band of new Set(questions.map((question) => question.band))) {
    const ofBand = questions.filter((question) => question.band === band);
    seconds[band] = Infinity;
    for (let pass = 0; pass < passes; pass++) {
      const before = process.cpuUsage();
      for (const { text, vector, under } of ofBand) {
        const query = table.query().nearestTo(vector).distanceType("cosine").fullTextSearch(text).rerank(fusion);
        const filtered = under === null ? query : query.where(`price < ${under}`);
        const hits = await filtered.select(["id"]).limit(Number(k)).toArrow();
        if (hits.numRows !== Number(k)) {
          throw new Error(`${hits.numRows} hits for '${text}'.`);
        }
      }
      const { user, system } = process.cpuUsage(before);
      seconds[band] = Math.min(seconds[band], (user + system) / 1e6 / ofBand.length);
    }
  }
  console.log(JSON.stringify(seconds));
}

const [command, folder, first, second] = process.argv.slice(2);
await (command === "build" ? build : search)(folder, first, second);
