const ALONE = `
  Audit Audited Auditable Auth Base Common Context Core Credentials Defaults Embedded Entity Envelope Header Identity
  Info Inner Meta Model Owned Pager Pagination Paging Record Resource Shared Tenant Timestamps Trace Tracing Versioned
`;
const FIRST_WORDS = `
  API Audit Auth Base Basic Call Client Common Core Default Generic List Msg Object Page Query Read Req Request RPC Rpc
  Session Shared Tenant Trace Type User Write
`;
const LAST_WORDS = `
  Arg Args Base Common Config Context Ctx Data Entity Fields Head Header Info Input Message Meta Metadata Model Msg
  Options Opts Param Params Req Request
`;

const wordsOf = (text: string) => text.trim().split(/\s+/);

/** Names that embedded structs tend to have. They are the names of types, which a list of fields mostly lacks. */
export function embeddedNames(): string[] {
  const pairs = wordsOf(FIRST_WORDS).flatMap((first) => wordsOf(LAST_WORDS).map((last) => first + last));
  return [...wordsOf(ALONE), ...pairs];
}
