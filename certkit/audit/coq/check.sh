#!/bin/sh
# Written by certkit. Has Coq check each claim in claims/ against its proof in proofs/.
#
#   sh check.sh [--recheck] [--keep FOLDER]
#
#   --recheck      also runs coqchk, Coq's small separate checker
#   --keep FOLDER  compiles in FOLDER, which must be new, and leaves the compiled files there
#
# Read this file, library/Statement.v, library/Protocol.v and all of claims/. The other files are
# treated as hostile.
# The exit code is 0 if every claim holds, 1 if the folder is rejected, and 2 with no verdict.

set -eu
export LC_ALL=C

# A file that you have not read may use none of these, even inside a longer word or a comment.
# The first seven run code, or read or write other files. The last two turn off checks in Coq's
# kernel, which Print Assumptions does not always report.
BANNED='ML|Load|Redirect|Extraction|Universes|Cd|Dump|Checking|bypass_check'
# It may load other files only with a line like this, since an installed plugin could do anything.
REQUIRE='From (Coq|Certkit|Claims) Require (Import|Export)( [A-Za-z0-9_]+)+\.$'
# The axioms behind Coq's real numbers, and the standard library's files that state them.
AXIOMS='sig_forall_dec|sig_not_dec|functional_extensionality_dep'
AXIOM_FILES='ClassicalDedekindReals FunctionalExtensionality'
PATHS='-Q library Certkit -Q claims Claims -Q proofs Proofs'

give_up() {
  echo "error: $1" >&2
  exit 2
}

# Prints the details in $2, then the reason in $1. Hostile text cannot pose as a line of ours.
reject() {
  test -z "${2-}" || printf '%s\n' "$2" | tr -c '\n -~' '?' | sed 's/^/  | /' >&2
  printf 'rejected: %s' "$1" | tr -c ' -~' '?' >&2
  echo >&2
  exit 1
}

# Rejects for the reason in $1 if grep, given the other arguments, finds a line.
forbid() {
  reason=$1
  shift
  found=$(grep -aE "$@") || test $? = 1 || reject "grep failed"
  test -z "$found" || reject "$reason" "$found"
}

# Compiles $1, and keeps what it prints in $printed. A failure is rejected for the reason in $2.
compile() {
  echo "coqc $1"
  printed=$(coqc -w -deprecated -native-compiler no $PATHS "$1" 2>errors.txt) ||
    reject "${2-$1 does not compile}" "$(cat errors.txt)"
}

# Prints every byte of the compiled statement and claims.
seal() {
  for sealed in library/Statement.vo library/Protocol.vo claims/*.vo; do od -v -t x4 "$sealed"; done
}

recheck='' work=''
while test $# -gt 0; do
  case $1 in
    --recheck) recheck=yes ;;
    --keep) work=${2-} && test -n "$work" && shift || give_up "--keep needs a folder" ;;
    *) give_up "usage: sh check.sh [--recheck] [--keep FOLDER]" ;;
  esac
  shift
done
command -v coqc >/dev/null || give_up "coqc was not found; install Coq 8.16 or later"
if test -n "$work"; then
  mkdir -- "$work" || give_up "--keep needs a folder that does not exist yet"
else
  work=$(mktemp -d "${TMPDIR:-/tmp}/certkit-coq.XXXXXX") || give_up "no temporary folder"
  trap 'cd / && rm -rf "$work"' EXIT
  trap 'exit 2' HUP INT PIPE TERM
fi
unset CDPATH
work=$(cd -- "$work" && pwd)
cd -- "$(dirname -- "$0")"
# A long list needs a deep stack.
ulimit -s "$(ulimit -H -s)" 2>/dev/null || true

# 1. Copy the sources to the new folder. Nothing that was compiled before is used.
for file in theorems/*.v; do
  test ! -e "$file" || reject "$file is from an older export, and would go unchecked; remove it"
done
mkdir "$work/library" "$work/claims" "$work/proofs"
for file in library/*.v claims/* proofs/*.v; do
  test -e "$file" || test -h "$file" || continue
  case ${file#*/} in
    *.vo | *.vok | *.vos | *.glob) continue ;;
    [!A-Za-z]* | *[!A-Za-z0-9_]*.v) reject "$file: a name must be letters, digits and _" ;;
    *.v) ;;
    *) reject "$file is no .v file, and would go unchecked" ;;
  esac
  test -f "$file" && test ! -h "$file" || reject "$file is not a plain file"
  test ! -e "$work/$file" || reject "$file differs from another name only in case"
  cp "$file" "$work/$file" || give_up "$file could not be copied"
done
cd "$work"

# 2. Pair each claim with its proof, and search the files that you have not read.
names=''
for file in claims/*.v; do
  test -e "$file" || reject "claims/ holds no claim"
  name=$(basename "$file" .v)
  test -e "proofs/$name.v" || reject "$file has no proof"
  names="$names $name"
done
for file in proofs/*.v; do
  test -e "claims/${file#*/}" || reject "$file has no claim"
done
for file in library/*.v proofs/*.v; do
  test -e "$file" || continue
  case $file in library/Statement.v | library/Protocol.v) continue ;; esac
  forbid "$file uses a banned word" -n "$BANNED" "$file"
  sed -E "s/^$REQUIRE//" "$file" >rest.txt
  forbid "$file has a Require that is not allowed" -n Require rest.txt
done

# 3. Compile what you have read, while there is nothing else that it could load. Then the proofs.
for file in library/Statement.v library/Protocol.v claims/*.v; do compile "$file"; done
before=$(seal)
order=$(coqdep -sort $PATHS proofs/*.v 2>errors.txt) || reject "coqdep failed" "$(cat errors.txt)"
for file in $order; do
  test -e "${file}o" || compile "$file"
done
test "$before" = "$(seal)" || reject "a proof changed the compiled statement or claims"

# 4. Name the axioms and the claims, and only then load the proofs. These are never imported, so
# they cannot take over a name without a dot, and their own axioms are printed with one.
{
  echo "From Coq Require Import $AXIOM_FILES."
  for name in $names; do echo "Require Claims.$name."; done
  echo "Definition every_claim : Prop :="
  for name in $names; do printf '  Claims.%s.claim /\\\n' "$name"; done
  echo "  True."
  for name in $names; do echo "Require Proofs.$name."; done
  echo "Definition every_proof : every_claim :="
  for name in $names; do echo "  (conj Proofs.$name.proof"; done
  echo "  I$(for name in $names; do printf ')'; done)."
  echo "Set Printing Width 100. Set Printing Depth 1000."
  echo "Print Assumptions every_proof."
} >Check.v
compile Check.v "a proof does not prove its claim"

# 5. Allow no assumption but those axioms. An indented line continues the one above it.
printf '%s\n' "$printed" >assumptions.txt
HEADING='Axioms:|Closed under the global context'
grep -aqxE "$HEADING" assumptions.txt || reject "Coq did not list the assumptions" "$printed"
forbid "a proof rests on the assumptions above" -vx "$HEADING|($AXIOMS)( .*)?| .*" assumptions.txt

if test -n "$recheck"; then
  echo "coqchk Check.vo"
  coqchk -silent $PATHS Check.vo >errors.txt 2>&1 || reject "coqchk failed" "$(cat errors.txt)"
fi
for name in $names; do echo "checked  claims/$name.v"; done
