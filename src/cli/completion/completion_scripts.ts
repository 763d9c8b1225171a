import { quote } from "../../shell/quote.ts";
import { type Shell, SHELLS } from "../flags/flag_types.ts";

/** The script that teaches a shell, by default the user's own, to complete `program`. */
export function completionScript(shell: string, program: string): string {
  const login = Deno.env.get("SHELL")?.replace(/^.*\//, "") ?? (Deno.build.os === "windows" ? "powershell" : "");
  const chosen = SHELLS.find((name) => name === (shell || login)) ?? "bash";
  const name = quote(program, chosen === "fish" || chosen === "powershell" ? chosen : "posix");
  return SCRIPTS[chosen](name, `_${program.replace(/\W/g, "_")}`);
}

const SCRIPTS: Record<Shell, (name: string, id: string) => string> = {
  bash: (name, id) =>
    `${id}() {
  local reply
  COMPREPLY=()
  while IFS= read -r reply; do COMPREPLY+=("$reply"); done < <(
    DUTY_COMPLETE_LINE=\${COMP_LINE:0:COMP_POINT} DUTY_COMPLETE_WORD=\${2-\${COMP_WORDS[COMP_CWORD]}} ${name} --complete=bash 2>/dev/null
  )
}
complete -o default -o nospace -F ${id} ${name}`,

  zsh: (name, id) =>
    `#compdef ${name}
${id}() {
  local reply word
  local -a whole open
  for reply in \${(f)"$(DUTY_COMPLETE_LINE="\${words[1,CURRENT-1]} $QIPREFIX$PREFIX" ${name} --complete=zsh 2>/dev/null)"}; do
    word=\${reply%%$'\\t'*}
    reply=\${\${word//\\\\/\\\\\\\\}//:/\\\\:}:\${\${reply#*$'\\t'}//\\\\/\\\\\\\\}
    if [[ $word == *= ]]; then open+=("\${reply%:}"); else whole+=("\${reply%:}"); fi
  done
  if (( $#whole + $#open )); then
    _describe duty whole -- open -S ''
  else
    compset -P 1 '*='
    _files
  fi
}
# From a file on fpath this is the function's body. Otherwise it is being sourced.
if [[ $funcstack[1] == ${id} ]]; then ${id} "$@"; else compdef ${id} ${name}; fi`,

  fish: (name, id) =>
    `function ${id}
    set -l replies (DUTY_COMPLETE_LINE=(commandline -cp | string collect) ${name} --complete=fish 2>/dev/null)
    if set -q replies[1]
        printf '%s\\n' $replies
    else
        # For a command that it does not know, fish completes files, also after ~ and =.
        complete -C "${id}_files "(commandline -ct | string collect)
    end
end
complete -c ${name} -f -a '(${id})'`,

  powershell: (name) =>
    `Register-ArgumentCompleter -Native -CommandName ${name} -ScriptBlock {
    param($word, $ast, $cursor)
    $length = $cursor - $ast.Extent.StartOffset
    $env:DUTY_COMPLETE_LINE = $ast.Extent.Text.PadRight($length).Substring(0, $length)
    try { $replies = & ${name} '--complete=powershell' 2>$null } finally { $env:DUTY_COMPLETE_LINE = $null }
    foreach ($reply in $replies) {
        $text, $help = $reply -split "\`t", 2
        $insert = $text
        if ($text -notmatch '^[\\w.:=/-]+$') {
            $insert = "'" + [Management.Automation.Language.CodeGeneration]::EscapeSingleQuotedStringContent($text) + "'"
        }
        if (-not $help) { $help = $text }
        [Management.Automation.CompletionResult]::new($insert, $text, 'ParameterValue', $help)
    }
}`,
};
