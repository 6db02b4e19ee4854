# shellcheck shell=bash
# Completion for vnor(1). The program itself says what may come next.

_vnor() {
    local word words=() offers=() typed=${COMP_WORDS[COMP_CWORD]}
    # Bash splits --clock=skip and tcp://host:1 at each '=' and ':'.
    local glue=false
    for word in "${COMP_WORDS[@]:1:COMP_CWORD}"; do
        if [[ $word == = ]]; then
            glue=false
        elif [[ ${#words[@]} -gt 0 && ($word == : || $glue == true) ]]; then
            words[-1]+=$word
            [[ $word == : ]] && glue=true || glue=false
        else
            words+=("$word")
        fi
    done
    if [[ $typed == = ]]; then
        typed=
        words+=("")
    fi

    mapfile -t offers < <("${COMP_WORDS[0]/#\~/$HOME}" complete -- "${words[@]}" 2>/dev/null)
    case ${offers[0]-} in
    :file)
        compopt -o default 2>/dev/null
        COMPREPLY=()
        ;;
    :command)
        compopt -o default 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -c -- "$typed")
        ;;
    *) COMPREPLY=("${offers[@]}") ;;
    esac
}

complete -F _vnor vnor
