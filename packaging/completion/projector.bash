# Completion for projector in bash. The program finds the words, and quotes them.
# shellcheck shell=bash

_projector() {
    local answer
    mapfile -t answer < <("${1/#\~\//$HOME/}" complete -- bash "${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null </dev/null)
    COMPREPLY=("${answer[@]:1}")
    case ${answer[0]-} in
    files) compopt -o default ;;
    directories) compopt -o dirnames ;;
    *) [[ ${COMPREPLY[0]-} != *@ && ${COMPREPLY[0]-} != *// ]] || compopt -o nospace ;;
    esac
}

complete -F _projector projector
