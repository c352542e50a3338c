import { readdirSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { beforeAll, expect, test } from 'vitest';
import { scenario } from '../helpers/bundles.js';
import { read, sharedService, supplier } from '../helpers/service.js';

const service = sharedService();
const ajv = addFormats(new Ajv2020({ strict: false, allErrors: true }));
let document;

beforeAll(async () => {
  document = await read(service.api, '/openapi.json');
  ajv.addSchema(document, 'api');
});

function faultsOf(value, { $ref }) {
  const validate = ajv.getSchema(`api${$ref}`);
  return validate(value) ? [] : validate.errors.map(({ instancePath, message }) => `${instancePath} ${message}`);
}

test('every reference is to a named schema, and every named schema is used', () => {
  const references = [...JSON.stringify(document).matchAll(/"\$ref":"([^"]*)"/g)].map(([, target]) => target);
  const names = Object.keys(document.components.schemas);
  expect(new Set(references)).toEqual(new Set(names.map((name) => `#/components/schemas/${name}`)));
});

test("a run's number in a path is an integer, as it is in a reply", () => {
  const { runNumber } = document.components.schemas.Run.properties;
  const { schema } = document.paths['/v1/runs/{n}'].get.parameters.find(({ name }) => name === 'n');
  expect(schema).toEqual({ type: 'integer', minimum: 1, maximum: runNumber.maximum });
});

test("run.json's schema takes that of each scenario, and finds a wrong one", () => {
  const form = document.paths['/v1/runs'].post.requestBody.content['multipart/form-data'].schema;
  const { contentSchema } = form.properties.run;
  const runs = readdirSync('test/scenarios').map((name) => JSON.parse(scenario(name)['run.json']));
  expect(runs.flatMap((run) => faultsOf(run, contentSchema))).toEqual([]);
  expect(faultsOf({ ...runs[0], runNumber: 0.5, saa: undefined, other: 1 }, contentSchema)).toHaveLength(4);
});

test('real replies fit the schemas that the document names for them', async () => {
  await service.api.load(scenario('demand-control'));
  await service.api.withKey('recipient', [supplier('ALFA'), supplier('BRVO')]);
  for (const path of ['/v1/runs/{n}', '/v1/files', '/v1/audit', '/v1/api-keys', '/v1/whoami']) {
    const { schema } = document.paths[path].get.responses[200].content['application/json'];
    expect(faultsOf(await read(service.api, path.replace('{n}', 2)), schema), path).toEqual([]);
  }
});
