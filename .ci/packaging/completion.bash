# Bash completion for pixelrig. It asks the program, so it knows every command, option and board.

_pixelrig_commands() { "$1" --help | awk '/^  [a-z]/ { print $1 }'; }
_pixelrig_options() { "$1" "$2" --help 2>/dev/null | grep -oE '^  (-., )?--[a-z-]+' | grep -oE -- '--.*'; }
_pixelrig_names() { "$1" list "$2" 2>/dev/null | awk 'NR > 1 && /^[^ A-Z]/ { sub(/[^a-z0-9.-].*/, "", $1); print $1 }'; }
_pixelrig_suites() { "$1" list suites 2>/dev/null | awk 'NR > 1 { $1 = ""; print }' | tr -d '()' | tr ' ' '\n' | sort -u; }

_pixelrig() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 words=
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    if ((COMP_CWORD == 1)); then
        words="$(_pixelrig_commands "$program") --help --version"
    elif [[ $word == -* ]]; then
        words=$(_pixelrig_options "$program" "${COMP_WORDS[1]}")
    else
        case $previous in
        --board) words=$(_pixelrig_names "$program" boards) ;;
        --device) words=$(_pixelrig_names "$program" adapters) ;;
        --fault) words=$(_pixelrig_names "$program" faults) ;;
        --profile) words="classic tuned" ;;
        --rig) words="shroud probe" ;;
        --stage) words="manual virtual" ;;
        --library)
            compopt -o filenames 2>/dev/null
            mapfile -t COMPREPLY < <(compgen -d -- "$word")
            return
            ;;
        --firmware | --out | --memory | --set | --serial | --seed) ;;
        *)
            case ${COMP_WORDS[1]} in
            run) words=$(_pixelrig_suites "$program") ;;
            sweep) words=settle ;;
            list) words=$("$program" list --help | sed -n '2 { s/.*\[//; s/[].|]/ /g; p }') ;;
            esac
            ;;
        esac
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

_pixelrig_sketch() {
    local program=${1/#\~/$HOME} words=
    if [[ $2 == -* ]]; then
        words="--board --library --help"
    elif [[ $3 == --board ]]; then
        words=$(_pixelrig_names "${program%-sketch}" boards)
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}

complete -o default -F _pixelrig pixelrig
complete -o default -F _pixelrig_sketch pixelrig-sketch
