import { Box, Text, useStdout } from "ink";
import { useLayoutEffect } from "react";
import type { PromptFrame } from "./frame.ts";

interface Props {
  frame: PromptFrame;
  /** Is handed the function that writes above the frame, into the scrollback. */
  onReady(write: (text: string) => void): void;
}

export function App({ frame, onReady }: Props) {
  const { write } = useStdout();
  useLayoutEffect(() => onReady(write), [onReady, write]);
  return (
    <Box flexDirection="column">
      <Text>{frame.input.join("\n")}</Text>
      {frame.assistance.length > 0 && <Text>{frame.assistance.join("\n")}</Text>}
      <Text>{frame.status}</Text>
    </Box>
  );
}
