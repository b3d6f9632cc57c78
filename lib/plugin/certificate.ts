import { Buffer } from "node:buffer";
import { generateKeyPairSync, randomBytes, sign } from "node:crypto";

/** Both sides of AutoMTLS go by this name. */
export const CERTIFICATE_NAME = "localhost";

const CLOCK_SLACK_MS = 60_000;
/** The date that RFC 5280 sets aside for a certificate that does not expire. Its key dies with the process. */
const NEVER = "99991231235959Z";

const TAG = {
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  objectId: 0x06,
  utf8String: 0x0c,
  utcTime: 0x17,
  generalizedTime: 0x18,
  sequence: 0x30,
  set: 0x31,
  dnsName: 0x82,
  version: 0xa0,
  extensions: 0xa3,
};
const OBJECT_IDS = { ecdsaWithSha256: "2a8648ce3d040302", commonName: "550403", subjectAltName: "551d11" };
const X509_VERSION_3 = 2;

/** One DER element, of less than 64 KiB. */
function element(tag: number, ...parts: Uint8Array[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([Uint8Array.of(tag, ...lengthBytes(content.length)), content]);
}

function lengthBytes(length: number): number[] {
  if (length < 0x80) return [length];
  return length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
}

const sequence = (...parts: Uint8Array[]) => element(TAG.sequence, ...parts);
const text = (tag: number, value: string) => element(tag, Buffer.from(value));
const objectId = (name: keyof typeof OBJECT_IDS) =>
  element(TAG.objectId, Buffer.from(OBJECT_IDS[name], "hex"));

function validity(): Buffer {
  const digits = new Date(Date.now() - CLOCK_SLACK_MS).toISOString().replace(/\D/g, "");
  const fromYearToSecond = digits.slice(2, 14);
  return sequence(text(TAG.utcTime, `${fromYearToSecond}Z`), text(TAG.generalizedTime, NEVER));
}

export function certificateToPem(base64: string): string {
  const padded = Buffer.from(base64, "base64").toString("base64");
  return `-----BEGIN CERTIFICATE-----\n${padded.replace(/.{1,64}/g, "$&\n")}-----END CERTIFICATE-----\n`;
}

export interface Identity {
  /** The certificate in DER, as base64. */
  base64: string;
  cert: string;
  key: string;
}

/** A new key with a self-signed certificate. The runtimes can read certificates, but none can make one. */
export function createIdentity(): Identity {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const algorithm = sequence(objectId("ecdsaWithSha256"));
  const commonName = sequence(objectId("commonName"), text(TAG.utf8String, CERTIFICATE_NAME));
  const name = sequence(element(TAG.set, commonName));
  const altNames = element(TAG.octetString, sequence(text(TAG.dnsName, CERTIFICATE_NAME)));
  // The first byte keeps the number positive, and in its shortest form.
  const serial = element(TAG.integer, Uint8Array.of(1), randomBytes(15));
  const body = sequence(
    element(TAG.version, element(TAG.integer, Uint8Array.of(X509_VERSION_3))),
    serial,
    algorithm,
    name,
    validity(),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    element(TAG.extensions, sequence(sequence(objectId("subjectAltName"), altNames))),
  );
  const unusedBits = Uint8Array.of(0);
  const signature = element(TAG.bitString, unusedBits, sign("sha256", body, privateKey));
  const base64 = sequence(body, algorithm, signature).toString("base64");
  const key = privateKey.export({ type: "pkcs8", format: "pem" }).toString();
  return { base64, cert: certificateToPem(base64), key };
}
