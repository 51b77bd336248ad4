#!/usr/bin/env bash
# Shows that every build of the C kernels draws the same numbers, those that this CPU cannot run
# included. Needs x86-64 Linux with Debian's clang, gcc-aarch64-linux-gnu and qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
simd=fundsim/_simd

build() { # NAME COMPILER ARGUMENT...
    "$2" -O2 -Wall -Werror -ffp-contract=off -fno-math-errno -I$simd "${@:3}" tools/draws.c -o "$work/$1" -lm
}
show() { # LABEL COMMAND...
    "${@:2}" | sed "s/^/$(printf '%-24s' "$1")|/" | tee -a "$work/lines"
}

build gcc gcc $simd/*.c
show "gcc" "$work/gcc"
show "gcc, a CPU without AVX" qemu-x86_64 -cpu Nehalem "$work/gcc"
build clang clang $simd/*.c
show "clang" "$work/clang"
build plain gcc -std=c99 -pedantic -DFUNDSIM_PLAIN_C $simd/portable.c $simd/dispatch.c
show "plain C99" "$work/plain"
build arm aarch64-linux-gnu-gcc -static $simd/*.c
show "aarch64" qemu-aarch64 "$work/arm"
build wide gcc -Wno-psabi -Itools/emulated -DONLY=fundsim_avx512 -DISA=avx512 -DISA_AVX512 \
    -include kernels.h -x c $simd/build.h
show "intrinsics emulated" "$work/wide"

neon=$(aarch64-linux-gnu-objdump --disassemble=workers "$work/arm" | grep -c 'fmla.*\.4s')
echo "$neon four-lane NEON multiply-adds in the aarch64 worker kernel"
grep -q '|neon ' "$work/lines"
test "$(cut -d'|' -f2 "$work/lines" | cut -c11- | sort -u | wc -l)" = 1
echo "All builds agree."
