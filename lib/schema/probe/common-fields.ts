/** Field names that are worth a guess where a struct cannot be swept. */
const COMMON_FIELDS = `
  A B C D N X Y Z ID Id IDs UUID UID Name Names Key Keys Value Values Val Data Body Payload Content Text Message Msg
  Type Kind Op Action Command Cmd Args Params Options Config Query Filter Limit Offset Page Cursor Count Size Length
  Index Num Number Amount Price Total Quantity Item Items List Entries Tags Labels Meta Metadata Status State Code
  User UserID Username Password Token Email Account Role Group Owner Client ClientID Session SessionID RequestID Seq
  Path File Filename Dir URL Host Port Addr Address From To Source Target Start End Time Timeout Duration Delay TTL
  Deadline Timestamp Version Term Region Namespace Node NodeID Task TaskID Job JobID WorkerID Title Description
  Enabled Force Level Priority Mode Min Max Lat Lon Lng Width Height Left Right Next Children Parent
`;

export function commonFields(): string[] {
  return COMMON_FIELDS.trim().split(/\s+/);
}
