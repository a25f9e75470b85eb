#!/bin/sh
# Makes the certificates, tokens and database password of a deployment. It needs openssl.
set -eu

fail() { echo "$1" >&2; exit 2; }
[ $# -ge 3 ] || fail "Usage: $0 FOLDER GATEWAY_HOST OWNER..."
folder=$1 host=$2
shift 2
[ ! -e "$folder" ] || fail "$folder exists. Move it away, or choose another folder."
for word in "$host" "$@"; do
  case $word in
    "" | *[!A-Za-z0-9_.@+-]*) fail "'$word' must be one word of letters, digits and _.@+-" ;;
  esac
done

# The folder keeps others out. Its files stay readable, since Compose mounts them as they are.
mkdir -p "$folder"
chmod 700 "$folder"
cd "$folder"

quietly() { said=$("$@" 2>&1) || fail "$said"; }

# NAME.crt and NAME.key, from an authority NAME-ca.crt whose key is thrown away after its one use.
issue() {
  new="-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
  quietly openssl req -x509 $new -days 825 -subj "/CN=Tieback $1 authority" \
    -keyout ca.key -out "$1-ca.crt"
  quietly openssl req $new -subj "/CN=Tieback $1" -keyout "$1.key" -out request
  printf 'subjectAltName=%s\nextendedKeyUsage=%s\n' "$2" "$3" > extensions
  quietly openssl x509 -req -in request -CA "$1-ca.crt" -CAkey ca.key -set_serial 1 -days 825 \
    -extfile extensions -out "$1.crt"
  rm ca.key request extensions
}

case $host in *[!0-9.]*) name=DNS:$host ;; *) name=IP:$host ;; esac
here=DNS:localhost,IP:127.0.0.1
issue gateway "$name,DNS:tieback-gateway,$here" serverAuth
issue inner "DNS:tieback-geometry,DNS:tieback-graph,DNS:tieback-solver,$here" serverAuth,clientAuth

for owner in "$@"; do
  openssl rand -hex 24 > "./$owner.token"
  echo "$owner $(cat "./$owner.token")" >> tokens
done
printf %s "$(openssl rand -hex 24)" > postgres-password
printf 'postgresql://tieback:%s@tieback-postgres/tieback' "$(cat postgres-password)" > store-url
printf 'TIEBACK_STORE=%s\n' "$(cat store-url)" > store.env
chmod 644 ./*

echo "Give each owner their $folder/OWNER.token, and $folder/gateway-ca.crt."
