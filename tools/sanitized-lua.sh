#!/bin/sh
# Lua 5.4 with the AddressSanitizer runtime that build/sanitize needs. It is loaded through the
# dynamic linker rather than LD_PRELOAD, which would pass it on to every program that a spec runs.
lua=$(command -v lua5.4)
loader=$(ldd "$lua" | awk '/ld-linux/ { print $1 }')
export LSAN_OPTIONS="suppressions='$(dirname "$0")/leaks.supp':print_suppressions=0"
exec "$loader" --preload "$(cc -print-file-name=libasan.so)" --argv0 lua5.4 "$lua" "$@"
