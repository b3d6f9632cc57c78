// Each script hands the words so far back to `rpc completions SHELL -- WORD...`, and falls back on file names.
export const SHELL_SCRIPTS = new Map([
  [
    "bash",
    `_rpc() {
  local line=\${COMP_LINE:0:COMP_POINT} words candidate
  read -ra words <<< "$line"
  [[ $line == *' ' ]] && words+=('')
  COMPREPLY=()
  while IFS= read -r candidate; do
    [[ $candidate == *[=.] ]] && compopt -o nospace 2>/dev/null
    # Bash replaces only what follows the last =.
    [[ $COMP_WORDBREAKS == *=* && \${words[\${#words[@]}-1]} == *=* ]] && candidate=\${candidate#*=}
    COMPREPLY+=("$candidate")
  done < <(rpc completions bash -- "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _rpc rpc
`,
  ],
  [
    "zsh",
    `#compdef rpc
_rpc() {
  local -a candidates unfinished
  candidates=(\${(f)"$(rpc completions zsh -- "\${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  (( $#candidates )) || { _files; return; }
  unfinished=(\${(M)candidates:#*[=.]})
  candidates=(\${candidates:#*[=.]})
  (( $#unfinished )) && compadd -S '' -M 'm:{a-z}={A-Z}' -a unfinished
  (( $#candidates )) && compadd -a candidates
  return 0
}
if [[ $funcstack[1] == _rpc ]]; then _rpc "$@"; else compdef _rpc rpc; fi
`,
  ],
  [
    "fish",
    `function __rpc_candidates
    set -l current (commandline -ct)
    set -l candidates (rpc completions fish -- (commandline -opc)[2..] "$current" 2>/dev/null)
    if set -q candidates[1]
        printf '%s\\n' $candidates
    else
        __fish_complete_path "$current"
    end
end
complete -c rpc -f -a '(__rpc_candidates)'
`,
  ],
]);
