import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { BUCKET, s3Settings } from '../../tools/harness/s3-server.js';
import { listening } from './pulling.js';

const ACTIONS = { GET: 's3:GetObject', HEAD: 's3:GetObject', PUT: 's3:PutObject', DELETE: 's3:DeleteObject' };

function actionOf(method, query) {
  if (query.has('versions')) return 's3:ListBucketVersions';
  if (query.has('list-type')) return 's3:ListBucket';
  return query.has('versionId') ? 's3:DeleteObjectVersion' : ACTIONS[method];
}

const refusal = (status, code, message, headers) => ({
  status,
  headers,
  body: `<Error><Code>${code}</Code><Message>${message}</Message></Error>`,
});
const denied = (action) => refusal(403, 'AccessDenied', `The role tester is not authorized to perform: ${action}`);

function answerTo(bucket, { method, url, headers }, body) {
  const { pathname, searchParams: query } = new URL(url, 'http://127.0.0.1');
  const [key, action] = [pathname.slice(BUCKET.length + 2), actionOf(method, query)];
  const may = (each) => bucket.allowed?.includes(each) ?? true;
  const [, keyId, region] = /Credential=([^/]+)\/\d+\/([^/]+)/.exec(headers.authorization);
  bucket.callers.add(`${keyId} ${headers['x-amz-security-token']}`);
  if (region !== 'eu-west-2')
    return refusal(301, 'PermanentRedirect', 'Use the right endpoint.', { 'x-amz-bucket-region': 'eu-west-2' });
  if (!may(action)) return denied(action);
  const VersionId = bucket.isVersioned ? 'v1' : 'null';
  if (action.startsWith('s3:List')) {
    const tag = query.has('versions') ? 'Version' : 'Contents';
    const entries = [...bucket.objects.keys()]
      .filter((each) => each.startsWith(query.get('prefix')))
      .map((each) => `<${tag}><Key>${each}</Key><VersionId>${VersionId}</VersionId><IsLatest>true</IsLatest></${tag}>`);
    return { body: `<Result>${entries.join('')}</Result>` };
  }
  if (method === 'PUT') {
    if (bucket.isLocked && !headers['content-md5'] && !headers['x-amz-sdk-checksum-algorithm'])
      return refusal(400, 'InvalidRequest', 'A checksum is required with Object Lock.');
    bucket.objects.set(key, body);
    return {};
  }
  if (method === 'DELETE') {
    if (bucket.isLocked && query.has('versionId')) return refusal(403, 'AccessDenied', 'Object Lock protects it.');
    if (!bucket.isVersioned || query.has('versionId')) bucket.objects.delete(key);
    return { status: 204 };
  }
  const object = bucket.objects.get(key);
  if (!object) return may('s3:ListBucket') ? refusal(404, 'NoSuchKey', 'No such key.') : denied('s3:ListBucket');
  if (bucket.isCold && method === 'GET') return refusal(403, 'InvalidObjectState', 'It is in another storage class.');
  const [, first = 0, last = object.length] = /(\d+)-(\d+)/.exec(headers.range) ?? [];
  return { body: object.subarray(Number(first), Number(last) + 1), headers: { 'x-amz-version-id': VersionId } };
}

/**
 * A stand-in for one bucket, for what SeaweedFS lacks: policies, regions, Glacier, Object Lock's demand for a checksum,
 * and a container's role. It follows Amazon's documents, and checks no signature. A test changes it as it goes.
 */
export async function startS3StandIn(traits = {}) {
  const bucket = { objects: new Map(), callers: new Set(), roleKeysGiven: 0, beforeRequest() {}, ...traits };
  // The SDK renews keys that have less than five minutes left.
  const roleKeys = () => ({
    AccessKeyId: `role-${++bucket.roleKeysGiven}`,
    SecretAccessKey: 'not-checked',
    Token: 'role-token',
    Expiration: new Date(Date.now() + 60_000),
  });
  const server = createServer(async (request, response) => {
    const content = await buffer(request);
    await bucket.beforeRequest(request);
    const {
      status = 200,
      headers,
      body,
    } = request.url === '/role' ? { body: JSON.stringify(roleKeys()) } : answerTo(bucket, request, content);
    response.writeHead(status, headers).end(body);
  });
  return Object.assign(bucket, { settings: s3Settings(await listening(server)) });
}
