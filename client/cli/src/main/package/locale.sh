# shellcheck shell=bash
# Read by the launchers. Java takes the encoding of file names from the locale, and no option
# overrides it. So where the locale knows only ASCII, as under cron, this picks one with UTF-8.

# Java also falls back to ASCII if any part of the locale is not installed, which `locale` warns of.
ascii_only() {
  case $(locale charmap 2>&1) in
    '' | *[[:space:]]* | ANSI_X3.4-1968 | *ASCII) return 0 ;;
    *) return 1 ;;
  esac
}

names=any
if ! command -v locale >/dev/null; then
  { export LC_ALL=C.UTF-8; } 2>/dev/null
elif ascii_only; then
  names=ascii
  for candidate in C.UTF-8 $(locale -a 2>/dev/null); do
    if [[ $candidate == *.[Uu][Tt][Ff]*8 ]] && ! (export LC_ALL=$candidate && ascii_only) 2>/dev/null; then
      names=any
      export LC_ALL=$candidate
      break
    fi
  done
fi

# Java could not find its own classes there, and would not say why.
require_readable() {
  if [ $names = ascii ] && [[ $1 == *[![:print:]]* ]]; then
    echo "eve: Java cannot read the name $1, as this machine has no UTF-8 locale. Install one, such as C.UTF-8." >&2
    exit 2
  elif ! [[ $1 =~ ^.*$ ]]; then
    echo "eve: the name $1 is not valid UTF-8, so Java cannot read it. Rename the folder that EVE is in." >&2
    exit 2
  fi
}
