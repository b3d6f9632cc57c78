// Writes a throwaway authority, and a server and a client certificate from it, into a folder. "leaf" is a
// second server's, from the authority "intermediate" under the first.
package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"time"

	"peers/internal/peer"
)

func issue(name string, template, parent *x509.Certificate, signer *ecdsa.PrivateKey) *ecdsa.PrivateKey {
	key := peer.Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	if signer == nil {
		signer = key
	}
	template.Subject = pkix.Name{CommonName: name}
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(24*time.Hour)
	write := func(suffix, kind string, der []byte) {
		peer.Check(os.WriteFile(filepath.Join(os.Args[1], name+suffix), pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	}
	write(".pem", "CERTIFICATE", peer.Must(x509.CreateCertificate(rand.Reader, template, parent, &key.PublicKey, signer)))
	write(".key", "PRIVATE KEY", peer.Must(x509.MarshalPKCS8PrivateKey(key)))
	return key
}

func main() {
	ca := &x509.Certificate{IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign}
	key := issue("ca", ca, ca, nil)
	issue("server", &x509.Certificate{DNSNames: []string{"localhost", "rpc.test"}, IPAddresses: []net.IP{{127, 0, 0, 1}}}, ca, key)
	intermediate := &x509.Certificate{IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign}
	intermediateKey := issue("intermediate", intermediate, ca, key)
	issue("leaf", &x509.Certificate{DNSNames: []string{"localhost"}, IPAddresses: []net.IP{{127, 0, 0, 1}}}, intermediate, intermediateKey)
	issue("client", &x509.Certificate{ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}, ca, key)
}
