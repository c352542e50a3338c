#!/usr/bin/env node
// The performance peer: writes a run's report files from a clean bundle with DuckDB. It checks nothing.
import fs from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';

const LF = 10;
const SMALL_TABLES = [
  'suppliers',
  'distributors',
  'gsp_groups',
  'bm_units',
  'cccs',
  'takes',
  'factors',
  'disconnections',
];
const OPTIONAL_COLUMNS = {
  distributors: 'distributor_id distributor_name effective_from effective_to',
  gsp_groups: 'gsp_group_id gsp_group_name',
  takes: 'gsp_group_id period take_mwh',
  factors: 'gsp_group_id period import_factor export_factor',
  disconnections: `event_id supplier_id distributor_id gsp_group_id duos_tariff_id market_segment period
    volume_mwh losses_mwh msid_actuals msid_estimates msid_defaults`,
};

const [bundle, outDir] = process.argv.slice(2);
if (!outDir) {
  console.error('usage: node peer.mjs BUNDLE OUT_DIR');
  process.exit(2);
}

const readSql = (name) => fs.readFileSync(new URL(name, import.meta.url), 'utf8');

/** Repeats each {{ fragment }} once for every period, filling in $period and $label. */
const expand = (sql, periods) =>
  sql.replace(/\{\{(.*?)\}\}/g, (_, fragment) =>
    periods.map(([period, label]) => fragment.replaceAll('$period', period).replaceAll('$label', label)).join(''),
  );

const namedQueries = (sql) =>
  Object.fromEntries(
    sql
      .split('-- name: ')
      .slice(1)
      .map((part) => part.split(/\n(.*)/s, 2)),
  );

function loadSmallTable(connection, table) {
  const file = path.join(bundle, `${table}.csv`);
  const create = `CREATE TABLE ${table}_csv`;
  if (table in OPTIONAL_COLUMNS && !fs.existsSync(file)) {
    return connection.run(`${create} (${OPTIONAL_COLUMNS[table].replace(/\w+/g, '$& VARCHAR,')})`);
  }
  return connection.run(
    `${create} AS FROM read_csv(?, header = true, all_varchar = true, delim = ',', quote = '"', escape = '"')`,
    [file],
  );
}

// LF is the only byte below 0x20 in a flow, so only it can borrow.
const holdsLineEnd = (word) => ((word - 0x20202020) & ~word & 0x80808080) !== 0;

/** Whole records with their count and checksum, which combine across sections without a second reading. */
function section(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let records = 0;
  let checksum = 0;
  for (let at = 0; at < bytes.length; at++, records++) {
    for (; at + 4 <= bytes.length; at += 4) {
      const word = view.getInt32(at);
      if (holdsLineEnd(word)) break;
      checksum ^= word;
    }
    for (let shift = 24; bytes[at] !== LF; shift -= 8) checksum ^= bytes[at++] << shift;
  }
  return { bytes, records, checksum };
}

const created = new Date().toISOString().replace(/\D/g, '').slice(0, 14);

function writeReport({ file_id, flow, version, role, recipient, name, heading }, body) {
  const header = `ZHD|${String(file_id).padStart(10, '0')}|${flow}${version}|G|EVAS|${role}|${recipient}|${created}||||OPER\n`;
  const sections = [section(Buffer.from(header + heading)), ...body];
  const records = sections.reduce((sum, each) => sum + each.records, 1);
  const checksum = sections.reduce((sum, each) => sum ^ each.checksum, 0) >>> 0;
  const file = fs.openSync(path.join(outDir, name), 'w');
  fs.writevSync(file, [...sections.map((each) => each.bytes), Buffer.from(`ZPT|${records}|${checksum}\n`)]);
  fs.closeSync(file);
}

const database = await DuckDBInstance.create();
const connection = await database.connect();
const rows = async (sql) => (await connection.runAndReadAll(sql)).getRowsJS();

await connection.run('SET VARIABLE bundle = ?', [bundle]);
for (const table of SMALL_TABLES) await loadSmallTable(connection, table);
const periods = await rows(readSql('run.sql'));
await connection.run(expand(readSql('load.sql'), periods));

const queries = namedQueries(expand(readSql('flows.sql'), periods));
const reports = (await connection.runAndReadAll(queries.reports)).getRowObjectsJS();
const unwritten = new Map(reports.map((report) => [report.file_id, report]));

function write(fileId, body) {
  writeReport(unwritten.get(fileId), body);
  unwritten.delete(fileId);
}

/** Writes the files of a query that gives (file id, records) in order. */
async function writeFlow(sql) {
  const result = await (await database.connect()).stream(sql);
  let fileId;
  let blocks = [];
  const flush = () => blocks.length > 0 && write(fileId, [section(Buffer.concat(blocks))]);
  for await (const chunk of result) {
    const [fileIds, texts] = [chunk.getColumnVector(0), chunk.getColumnVector(1)];
    for (let row = 0; row < chunk.rowCount; row++) {
      if (fileIds.getItem(row) !== fileId) {
        flush();
        [fileId, blocks] = [fileIds.getItem(row), []];
      }
      blocks.push(texts.getItemBytes(row));
    }
  }
  flush();
}

async function writeGroupTotals() {
  const sections = new Map(
    (await rows(queries['D0399 sections'])).map(([group, text]) => [group, section(Buffer.from(text))]),
  );
  for (const [fileId, groups] of await rows(queries['D0399 contents']))
    write(
      fileId,
      groups.map((group) => sections.get(group)),
    );
}

fs.mkdirSync(outDir, { recursive: true });
await Promise.all([writeFlow(queries.D0400), writeFlow(queries.D0397), writeFlow(queries.D0401), writeGroupTotals()]);
for (const report of unwritten.values()) writeReport(report, []);
