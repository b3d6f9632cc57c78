package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"crypto/dsa"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"database/sql"
	"debug/dwarf"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"encoding/asn1"
	"encoding/pem"
	"encoding/xml"
	"go/ast"
	"go/build"
	"go/doc"
	"go/token"
	"image"
	"image/color"
	"image/gif"
	"log/slog"
	"mime/multipart"
	"net"
	"net/http"
	"net/mail"
	"net/url"
	"os/user"
	"regexp/syntax"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"text/template/parse"

	"github.com/go-delve/delve/service/api"
	"github.com/google/go-dap"
	"github.com/google/go-github/v60/github"
	"github.com/miekg/dns"
	"golang.org/x/mod/modfile"
	"google.golang.org/protobuf/types/descriptorpb"
)

// The structs of these packages that have two or more exported fields. Of a large package, every nth is here.

func (Real) RuntimeBlockProfileRecord(a runtime.BlockProfileRecord, r *runtime.BlockProfileRecord) error {
	return echo(a, r)
}
func (Real) RuntimeFrame(a runtime.Frame, r *runtime.Frame) error { return echo(a, r) }
func (Real) RuntimeMemProfileRecord(a runtime.MemProfileRecord, r *runtime.MemProfileRecord) error {
	return echo(a, r)
}
func (Real) RuntimeMemStats(a runtime.MemStats, r *runtime.MemStats) error { return echo(a, r) }
func (Real) UserGroup(a user.Group, r *user.Group) error                   { return echo(a, r) }
func (Real) UserUser(a user.User, r *user.User) error                      { return echo(a, r) }
func (Real) TarHeader(a tar.Header, r *tar.Header) error                   { return echo(a, r) }
func (Real) ZipFileHeader(a zip.FileHeader, r *zip.FileHeader) error       { return echo(a, r) }
func (Real) ZipReader(a zip.Reader, r *zip.Reader) error                   { return echo(a, r) }
func (Real) GzipHeader(a gzip.Header, r *gzip.Header) error                { return echo(a, r) }
func (Real) Asn1BitString(a asn1.BitString, r *asn1.BitString) error       { return echo(a, r) }
func (Real) Asn1RawValue(a asn1.RawValue, r *asn1.RawValue) error          { return echo(a, r) }
func (Real) RsaCRTValue(a rsa.CRTValue, r *rsa.CRTValue) error             { return echo(a, r) }
func (Real) RsaOAEPOptions(a rsa.OAEPOptions, r *rsa.OAEPOptions) error    { return echo(a, r) }
func (Real) RsaPSSOptions(a rsa.PSSOptions, r *rsa.PSSOptions) error       { return echo(a, r) }
func (Real) RsaPrecomputedValues(a rsa.PrecomputedValues, r *rsa.PrecomputedValues) error {
	return echo(a, r)
}
func (Real) RsaPrivateKey(a rsa.PrivateKey, r *rsa.PrivateKey) error { return echo(a, r) }
func (Real) RsaPublicKey(a rsa.PublicKey, r *rsa.PublicKey) error    { return echo(a, r) }
func (Real) DsaParameters(a dsa.Parameters, r *dsa.Parameters) error { return echo(a, r) }
func (Real) DsaPrivateKey(a dsa.PrivateKey, r *dsa.PrivateKey) error { return echo(a, r) }
func (Real) DsaPublicKey(a dsa.PublicKey, r *dsa.PublicKey) error    { return echo(a, r) }
func (Real) PkixAlgorithmIdentifier(a pkix.AlgorithmIdentifier, r *pkix.AlgorithmIdentifier) error {
	return echo(a, r)
}
func (Real) PkixAttributeTypeAndValue(a pkix.AttributeTypeAndValue, r *pkix.AttributeTypeAndValue) error {
	return echo(a, r)
}
func (Real) PkixAttributeTypeAndValueSET(a pkix.AttributeTypeAndValueSET, r *pkix.AttributeTypeAndValueSET) error {
	return echo(a, r)
}
func (Real) PkixCertificateList(a pkix.CertificateList, r *pkix.CertificateList) error {
	return echo(a, r)
}
func (Real) PkixExtension(a pkix.Extension, r *pkix.Extension) error { return echo(a, r) }
func (Real) PkixName(a pkix.Name, r *pkix.Name) error                { return echo(a, r) }
func (Real) PkixRevokedCertificate(a pkix.RevokedCertificate, r *pkix.RevokedCertificate) error {
	return echo(a, r)
}
func (Real) PkixTBSCertificateList(a pkix.TBSCertificateList, r *pkix.TBSCertificateList) error {
	return echo(a, r)
}
func (Real) PemBlock(a pem.Block, r *pem.Block) error             { return echo(a, r) }
func (Real) NetAddrError(a net.AddrError, r *net.AddrError) error { return echo(a, r) }
func (Real) NetDialer(a net.Dialer, r *net.Dialer) error          { return echo(a, r) }
func (Real) NetIPNet(a net.IPNet, r *net.IPNet) error             { return echo(a, r) }
func (Real) NetKeepAliveConfig(a net.KeepAliveConfig, r *net.KeepAliveConfig) error {
	return echo(a, r)
}
func (Real) NetMX(a net.MX, r *net.MX) error                               { return echo(a, r) }
func (Real) NetParseError(a net.ParseError, r *net.ParseError) error       { return echo(a, r) }
func (Real) NetSRV(a net.SRV, r *net.SRV) error                            { return echo(a, r) }
func (Real) NetUDPAddr(a net.UDPAddr, r *net.UDPAddr) error                { return echo(a, r) }
func (Real) UrlError(a url.Error, r *url.Error) error                      { return echo(a, r) }
func (Real) UrlURL(a url.URL, r *url.URL) error                            { return echo(a, r) }
func (Real) X509Certificate(a x509.Certificate, r *x509.Certificate) error { return echo(a, r) }
func (Real) X509CertificateInvalidError(a x509.CertificateInvalidError, r *x509.CertificateInvalidError) error {
	return echo(a, r)
}
func (Real) X509CertificateRequest(a x509.CertificateRequest, r *x509.CertificateRequest) error {
	return echo(a, r)
}
func (Real) X509HostnameError(a x509.HostnameError, r *x509.HostnameError) error { return echo(a, r) }
func (Real) X509PolicyMapping(a x509.PolicyMapping, r *x509.PolicyMapping) error { return echo(a, r) }
func (Real) X509RevocationList(a x509.RevocationList, r *x509.RevocationList) error {
	return echo(a, r)
}
func (Real) X509RevocationListEntry(a x509.RevocationListEntry, r *x509.RevocationListEntry) error {
	return echo(a, r)
}
func (Real) X509VerifyOptions(a x509.VerifyOptions, r *x509.VerifyOptions) error { return echo(a, r) }
func (Real) TlsCertificate(a tls.Certificate, r *tls.Certificate) error          { return echo(a, r) }
func (Real) TlsCertificateRequestInfo(a tls.CertificateRequestInfo, r *tls.CertificateRequestInfo) error {
	return echo(a, r)
}
func (Real) TlsCertificateVerificationError(a tls.CertificateVerificationError, r *tls.CertificateVerificationError) error {
	return echo(a, r)
}
func (Real) TlsCipherSuite(a tls.CipherSuite, r *tls.CipherSuite) error { return echo(a, r) }
func (Real) TlsClientHelloInfo(a tls.ClientHelloInfo, r *tls.ClientHelloInfo) error {
	return echo(a, r)
}
func (Real) TlsConfig(a tls.Config, r *tls.Config) error { return echo(a, r) }
func (Real) TlsConnectionState(a tls.ConnectionState, r *tls.ConnectionState) error {
	return echo(a, r)
}
func (Real) TlsDialer(a tls.Dialer, r *tls.Dialer) error { return echo(a, r) }
func (Real) TlsEncryptedClientHelloKey(a tls.EncryptedClientHelloKey, r *tls.EncryptedClientHelloKey) error {
	return echo(a, r)
}
func (Real) TlsQUICConfig(a tls.QUICConfig, r *tls.QUICConfig) error { return echo(a, r) }
func (Real) TlsQUICEvent(a tls.QUICEvent, r *tls.QUICEvent) error    { return echo(a, r) }
func (Real) TlsQUICSessionTicketOptions(a tls.QUICSessionTicketOptions, r *tls.QUICSessionTicketOptions) error {
	return echo(a, r)
}
func (Real) TlsRecordHeaderError(a tls.RecordHeaderError, r *tls.RecordHeaderError) error {
	return echo(a, r)
}
func (Real) TlsSessionState(a tls.SessionState, r *tls.SessionState) error { return echo(a, r) }
func (Real) SqlDBStats(a sql.DBStats, r *sql.DBStats) error                { return echo(a, r) }
func (Real) SqlNamedArg(a sql.NamedArg, r *sql.NamedArg) error             { return echo(a, r) }
func (Real) SqlNullBool(a sql.NullBool, r *sql.NullBool) error             { return echo(a, r) }
func (Real) SqlNullByte(a sql.NullByte, r *sql.NullByte) error             { return echo(a, r) }
func (Real) SqlNullFloat64(a sql.NullFloat64, r *sql.NullFloat64) error    { return echo(a, r) }
func (Real) SqlNullInt16(a sql.NullInt16, r *sql.NullInt16) error          { return echo(a, r) }
func (Real) SqlNullInt32(a sql.NullInt32, r *sql.NullInt32) error          { return echo(a, r) }
func (Real) SqlNullInt64(a sql.NullInt64, r *sql.NullInt64) error          { return echo(a, r) }
func (Real) SqlNullString(a sql.NullString, r *sql.NullString) error       { return echo(a, r) }
func (Real) SqlNullTime(a sql.NullTime, r *sql.NullTime) error             { return echo(a, r) }
func (Real) SqlOut(a sql.Out, r *sql.Out) error                            { return echo(a, r) }
func (Real) SqlTxOptions(a sql.TxOptions, r *sql.TxOptions) error          { return echo(a, r) }
func (Real) DwarfArrayType(a dwarf.ArrayType, r *dwarf.ArrayType) error    { return echo(a, r) }
func (Real) DwarfCommonType(a dwarf.CommonType, r *dwarf.CommonType) error { return echo(a, r) }
func (Real) DwarfEntry(a dwarf.Entry, r *dwarf.Entry) error                { return echo(a, r) }
func (Real) DwarfEnumValue(a dwarf.EnumValue, r *dwarf.EnumValue) error    { return echo(a, r) }
func (Real) DwarfFuncType(a dwarf.FuncType, r *dwarf.FuncType) error       { return echo(a, r) }
func (Real) DwarfLineFile(a dwarf.LineFile, r *dwarf.LineFile) error       { return echo(a, r) }
func (Real) DwarfQualType(a dwarf.QualType, r *dwarf.QualType) error       { return echo(a, r) }
func (Real) DwarfStructType(a dwarf.StructType, r *dwarf.StructType) error { return echo(a, r) }
func (Real) DwarfUnsupportedType(a dwarf.UnsupportedType, r *dwarf.UnsupportedType) error {
	return echo(a, r)
}
func (Real) ElfChdr32(a elf.Chdr32, r *elf.Chdr32) error                         { return echo(a, r) }
func (Real) ElfDyn32(a elf.Dyn32, r *elf.Dyn32) error                            { return echo(a, r) }
func (Real) ElfDynamicVersion(a elf.DynamicVersion, r *elf.DynamicVersion) error { return echo(a, r) }
func (Real) ElfDynamicVersionNeed(a elf.DynamicVersionNeed, r *elf.DynamicVersionNeed) error {
	return echo(a, r)
}
func (Real) ElfFileHeader(a elf.FileHeader, r *elf.FileHeader) error       { return echo(a, r) }
func (Real) ElfHeader64(a elf.Header64, r *elf.Header64) error             { return echo(a, r) }
func (Real) ElfProg(a elf.Prog, r *elf.Prog) error                         { return echo(a, r) }
func (Real) ElfProg64(a elf.Prog64, r *elf.Prog64) error                   { return echo(a, r) }
func (Real) ElfRel32(a elf.Rel32, r *elf.Rel32) error                      { return echo(a, r) }
func (Real) ElfRela32(a elf.Rela32, r *elf.Rela32) error                   { return echo(a, r) }
func (Real) ElfSection(a elf.Section, r *elf.Section) error                { return echo(a, r) }
func (Real) ElfSection64(a elf.Section64, r *elf.Section64) error          { return echo(a, r) }
func (Real) ElfSym32(a elf.Sym32, r *elf.Sym32) error                      { return echo(a, r) }
func (Real) ElfSymbol(a elf.Symbol, r *elf.Symbol) error                   { return echo(a, r) }
func (Real) MachoDylib(a macho.Dylib, r *macho.Dylib) error                { return echo(a, r) }
func (Real) MachoDysymtab(a macho.Dysymtab, r *macho.Dysymtab) error       { return echo(a, r) }
func (Real) MachoFatArch(a macho.FatArch, r *macho.FatArch) error          { return echo(a, r) }
func (Real) MachoFatFile(a macho.FatFile, r *macho.FatFile) error          { return echo(a, r) }
func (Real) MachoFileHeader(a macho.FileHeader, r *macho.FileHeader) error { return echo(a, r) }
func (Real) MachoNlist64(a macho.Nlist64, r *macho.Nlist64) error          { return echo(a, r) }
func (Real) MachoRegsAMD64(a macho.RegsAMD64, r *macho.RegsAMD64) error    { return echo(a, r) }
func (Real) MachoRpath(a macho.Rpath, r *macho.Rpath) error                { return echo(a, r) }
func (Real) MachoSection(a macho.Section, r *macho.Section) error          { return echo(a, r) }
func (Real) MachoSection64(a macho.Section64, r *macho.Section64) error    { return echo(a, r) }
func (Real) MachoSegment(a macho.Segment, r *macho.Segment) error          { return echo(a, r) }
func (Real) MachoSegment64(a macho.Segment64, r *macho.Segment64) error    { return echo(a, r) }
func (Real) MachoSymbol(a macho.Symbol, r *macho.Symbol) error             { return echo(a, r) }
func (Real) MachoSymtabCmd(a macho.SymtabCmd, r *macho.SymtabCmd) error    { return echo(a, r) }
func (Real) PeCOFFSymbol(a pe.COFFSymbol, r *pe.COFFSymbol) error          { return echo(a, r) }
func (Real) PeCOFFSymbolAuxFormat5(a pe.COFFSymbolAuxFormat5, r *pe.COFFSymbolAuxFormat5) error {
	return echo(a, r)
}
func (Real) PeDataDirectory(a pe.DataDirectory, r *pe.DataDirectory) error       { return echo(a, r) }
func (Real) PeFile(a pe.File, r *pe.File) error                                  { return echo(a, r) }
func (Real) PeFileHeader(a pe.FileHeader, r *pe.FileHeader) error                { return echo(a, r) }
func (Real) PeImportDirectory(a pe.ImportDirectory, r *pe.ImportDirectory) error { return echo(a, r) }
func (Real) PeOptionalHeader32(a pe.OptionalHeader32, r *pe.OptionalHeader32) error {
	return echo(a, r)
}
func (Real) PeOptionalHeader64(a pe.OptionalHeader64, r *pe.OptionalHeader64) error {
	return echo(a, r)
}
func (Real) PeReloc(a pe.Reloc, r *pe.Reloc) error                               { return echo(a, r) }
func (Real) PeSection(a pe.Section, r *pe.Section) error                         { return echo(a, r) }
func (Real) PeSectionHeader(a pe.SectionHeader, r *pe.SectionHeader) error       { return echo(a, r) }
func (Real) PeSectionHeader32(a pe.SectionHeader32, r *pe.SectionHeader32) error { return echo(a, r) }
func (Real) PeSymbol(a pe.Symbol, r *pe.Symbol) error                            { return echo(a, r) }
func (Real) DebugBuildInfo(a debug.BuildInfo, r *debug.BuildInfo) error          { return echo(a, r) }
func (Real) DebugBuildSetting(a debug.BuildSetting, r *debug.BuildSetting) error { return echo(a, r) }
func (Real) DebugGCStats(a debug.GCStats, r *debug.GCStats) error                { return echo(a, r) }
func (Real) DebugModule(a debug.Module, r *debug.Module) error                   { return echo(a, r) }
func (Real) XmlAttr(a xml.Attr, r *xml.Attr) error                               { return echo(a, r) }
func (Real) XmlDecoder(a xml.Decoder, r *xml.Decoder) error                      { return echo(a, r) }
func (Real) XmlName(a xml.Name, r *xml.Name) error                               { return echo(a, r) }
func (Real) XmlProcInst(a xml.ProcInst, r *xml.ProcInst) error                   { return echo(a, r) }
func (Real) XmlStartElement(a xml.StartElement, r *xml.StartElement) error       { return echo(a, r) }
func (Real) XmlSyntaxError(a xml.SyntaxError, r *xml.SyntaxError) error          { return echo(a, r) }
func (Real) XmlTagPathError(a xml.TagPathError, r *xml.TagPathError) error       { return echo(a, r) }
func (Real) TokenPosition(a token.Position, r *token.Position) error             { return echo(a, r) }
func (Real) AstArrayType(a ast.ArrayType, r *ast.ArrayType) error                { return echo(a, r) }
func (Real) AstBasicLit(a ast.BasicLit, r *ast.BasicLit) error                   { return echo(a, r) }
func (Real) AstCaseClause(a ast.CaseClause, r *ast.CaseClause) error             { return echo(a, r) }
func (Real) AstDeferStmt(a ast.DeferStmt, r *ast.DeferStmt) error                { return echo(a, r) }
func (Real) AstField(a ast.Field, r *ast.Field) error                            { return echo(a, r) }
func (Real) AstFuncLit(a ast.FuncLit, r *ast.FuncLit) error                      { return echo(a, r) }
func (Real) AstIfStmt(a ast.IfStmt, r *ast.IfStmt) error                         { return echo(a, r) }
func (Real) AstInterfaceType(a ast.InterfaceType, r *ast.InterfaceType) error    { return echo(a, r) }
func (Real) AstPackage(a ast.Package, r *ast.Package) error                      { return echo(a, r) }
func (Real) AstSelectStmt(a ast.SelectStmt, r *ast.SelectStmt) error             { return echo(a, r) }
func (Real) AstStructType(a ast.StructType, r *ast.StructType) error             { return echo(a, r) }
func (Real) AstUnaryExpr(a ast.UnaryExpr, r *ast.UnaryExpr) error                { return echo(a, r) }
func (Real) SyntaxError(a syntax.Error, r *syntax.Error) error                   { return echo(a, r) }
func (Real) SyntaxInst(a syntax.Inst, r *syntax.Inst) error                      { return echo(a, r) }
func (Real) SyntaxProg(a syntax.Prog, r *syntax.Prog) error                      { return echo(a, r) }
func (Real) SyntaxRegexp(a syntax.Regexp, r *syntax.Regexp) error                { return echo(a, r) }
func (Real) DocExample(a doc.Example, r *doc.Example) error                      { return echo(a, r) }
func (Real) DocFunc(a doc.Func, r *doc.Func) error                               { return echo(a, r) }
func (Real) DocNote(a doc.Note, r *doc.Note) error                               { return echo(a, r) }
func (Real) DocPackage(a doc.Package, r *doc.Package) error                      { return echo(a, r) }
func (Real) DocType(a doc.Type, r *doc.Type) error                               { return echo(a, r) }
func (Real) DocValue(a doc.Value, r *doc.Value) error                            { return echo(a, r) }
func (Real) BuildContext(a build.Context, r *build.Context) error                { return echo(a, r) }
func (Real) BuildDirective(a build.Directive, r *build.Directive) error          { return echo(a, r) }
func (Real) BuildMultiplePackageError(a build.MultiplePackageError, r *build.MultiplePackageError) error {
	return echo(a, r)
}
func (Real) BuildPackage(a build.Package, r *build.Package) error { return echo(a, r) }
func (Real) ColorCMYK(a color.CMYK, r *color.CMYK) error          { return echo(a, r) }
func (Real) ColorNRGBA(a color.NRGBA, r *color.NRGBA) error       { return echo(a, r) }
func (Real) ColorNRGBA64(a color.NRGBA64, r *color.NRGBA64) error { return echo(a, r) }
func (Real) ColorNYCbCrA(a color.NYCbCrA, r *color.NYCbCrA) error { return echo(a, r) }
func (Real) ColorRGBA(a color.RGBA, r *color.RGBA) error          { return echo(a, r) }
func (Real) ColorRGBA64(a color.RGBA64, r *color.RGBA64) error    { return echo(a, r) }
func (Real) ColorYCbCr(a color.YCbCr, r *color.YCbCr) error       { return echo(a, r) }
func (Real) ImageAlpha(a image.Alpha, r *image.Alpha) error       { return echo(a, r) }
func (Real) ImageCMYK(a image.CMYK, r *image.CMYK) error          { return echo(a, r) }
func (Real) ImageGray(a image.Gray, r *image.Gray) error          { return echo(a, r) }
func (Real) ImageNRGBA(a image.NRGBA, r *image.NRGBA) error       { return echo(a, r) }
func (Real) ImageNYCbCrA(a image.NYCbCrA, r *image.NYCbCrA) error { return echo(a, r) }
func (Real) ImagePoint(a image.Point, r *image.Point) error       { return echo(a, r) }
func (Real) ImageRGBA64(a image.RGBA64, r *image.RGBA64) error    { return echo(a, r) }
func (Real) ImageYCbCr(a image.YCbCr, r *image.YCbCr) error       { return echo(a, r) }
func (Real) GifGIF(a gif.GIF, r *gif.GIF) error                   { return echo(a, r) }
func (Real) GifOptions(a gif.Options, r *gif.Options) error       { return echo(a, r) }
func (Real) SlogAttr(a slog.Attr, r *slog.Attr) error             { return echo(a, r) }
func (Real) SlogHandlerOptions(a slog.HandlerOptions, r *slog.HandlerOptions) error {
	return echo(a, r)
}
func (Real) SlogRecord(a slog.Record, r *slog.Record) error { return echo(a, r) }
func (Real) SlogSource(a slog.Source, r *slog.Source) error { return echo(a, r) }
func (Real) MultipartFileHeader(a multipart.FileHeader, r *multipart.FileHeader) error {
	return echo(a, r)
}
func (Real) MultipartForm(a multipart.Form, r *multipart.Form) error       { return echo(a, r) }
func (Real) HttpClient(a http.Client, r *http.Client) error                { return echo(a, r) }
func (Real) HttpCookie(a http.Cookie, r *http.Cookie) error                { return echo(a, r) }
func (Real) HttpHTTP2Config(a http.HTTP2Config, r *http.HTTP2Config) error { return echo(a, r) }
func (Real) HttpPushOptions(a http.PushOptions, r *http.PushOptions) error { return echo(a, r) }
func (Real) HttpRequest(a http.Request, r *http.Request) error             { return echo(a, r) }
func (Real) HttpResponse(a http.Response, r *http.Response) error          { return echo(a, r) }
func (Real) HttpServer(a http.Server, r *http.Server) error                { return echo(a, r) }
func (Real) HttpTransport(a http.Transport, r *http.Transport) error       { return echo(a, r) }
func (Real) MailAddress(a mail.Address, r *mail.Address) error             { return echo(a, r) }
func (Real) MailMessage(a mail.Message, r *mail.Message) error             { return echo(a, r) }
func (Real) MetricsDescription(a metrics.Description, r *metrics.Description) error {
	return echo(a, r)
}
func (Real) MetricsFloat64Histogram(a metrics.Float64Histogram, r *metrics.Float64Histogram) error {
	return echo(a, r)
}
func (Real) MetricsSample(a metrics.Sample, r *metrics.Sample) error          { return echo(a, r) }
func (Real) ParseActionNode(a parse.ActionNode, r *parse.ActionNode) error    { return echo(a, r) }
func (Real) ParseBranchNode(a parse.BranchNode, r *parse.BranchNode) error    { return echo(a, r) }
func (Real) ParseChainNode(a parse.ChainNode, r *parse.ChainNode) error       { return echo(a, r) }
func (Real) ParseCommentNode(a parse.CommentNode, r *parse.CommentNode) error { return echo(a, r) }
func (Real) ParseDotNode(a parse.DotNode, r *parse.DotNode) error             { return echo(a, r) }
func (Real) ParseIdentifierNode(a parse.IdentifierNode, r *parse.IdentifierNode) error {
	return echo(a, r)
}
func (Real) ParseNilNode(a parse.NilNode, r *parse.NilNode) error                { return echo(a, r) }
func (Real) ParsePipeNode(a parse.PipeNode, r *parse.PipeNode) error             { return echo(a, r) }
func (Real) ParseTemplateNode(a parse.TemplateNode, r *parse.TemplateNode) error { return echo(a, r) }
func (Real) ParseTree(a parse.Tree, r *parse.Tree) error                         { return echo(a, r) }
func (Real) ApiAncestor(a api.Ancestor, r *api.Ancestor) error                   { return echo(a, r) }
func (Real) ApiAsmInstruction(a api.AsmInstruction, r *api.AsmInstruction) error { return echo(a, r) }
func (Real) ApiBinaryInfoDownloadEventDetails(a api.BinaryInfoDownloadEventDetails, r *api.BinaryInfoDownloadEventDetails) error {
	return echo(a, r)
}
func (Real) ApiBreakpoint(a api.Breakpoint, r *api.Breakpoint) error             { return echo(a, r) }
func (Real) ApiBreakpointInfo(a api.BreakpointInfo, r *api.BreakpointInfo) error { return echo(a, r) }
func (Real) ApiCheckpoint(a api.Checkpoint, r *api.Checkpoint) error             { return echo(a, r) }
func (Real) ApiDebuggerCommand(a api.DebuggerCommand, r *api.DebuggerCommand) error {
	return echo(a, r)
}
func (Real) ApiDebuggerState(a api.DebuggerState, r *api.DebuggerState) error { return echo(a, r) }
func (Real) ApiDefer(a api.Defer, r *api.Defer) error                         { return echo(a, r) }
func (Real) ApiDiscardedBreakpoint(a api.DiscardedBreakpoint, r *api.DiscardedBreakpoint) error {
	return echo(a, r)
}
func (Real) ApiDumpState(a api.DumpState, r *api.DumpState) error { return echo(a, r) }
func (Real) ApiEvalScope(a api.EvalScope, r *api.EvalScope) error { return echo(a, r) }
func (Real) ApiEvent(a api.Event, r *api.Event) error             { return echo(a, r) }
func (Real) ApiExamineMemoryArgs(a api.ExamineMemoryArgs, r *api.ExamineMemoryArgs) error {
	return echo(a, r)
}
func (Real) ApiFunction(a api.Function, r *api.Function) error                   { return echo(a, r) }
func (Real) ApiGetVersionOut(a api.GetVersionOut, r *api.GetVersionOut) error    { return echo(a, r) }
func (Real) ApiGoroutine(a api.Goroutine, r *api.Goroutine) error                { return echo(a, r) }
func (Real) ApiGoroutineGroup(a api.GoroutineGroup, r *api.GoroutineGroup) error { return echo(a, r) }
func (Real) ApiGoroutineGroupingOptions(a api.GoroutineGroupingOptions, r *api.GoroutineGroupingOptions) error {
	return echo(a, r)
}
func (Real) ApiGuessSubstitutePathIn(a api.GuessSubstitutePathIn, r *api.GuessSubstitutePathIn) error {
	return echo(a, r)
}
func (Real) ApiImage(a api.Image, r *api.Image) error { return echo(a, r) }
func (Real) ApiListGoroutinesFilter(a api.ListGoroutinesFilter, r *api.ListGoroutinesFilter) error {
	return echo(a, r)
}
func (Real) ApiLoadConfig(a api.LoadConfig, r *api.LoadConfig) error { return echo(a, r) }
func (Real) ApiLocation(a api.Location, r *api.Location) error       { return echo(a, r) }
func (Real) ApiPackageBuildInfo(a api.PackageBuildInfo, r *api.PackageBuildInfo) error {
	return echo(a, r)
}
func (Real) ApiProcessSpawnedEventDetails(a api.ProcessSpawnedEventDetails, r *api.ProcessSpawnedEventDetails) error {
	return echo(a, r)
}
func (Real) ApiRegister(a api.Register, r *api.Register) error { return echo(a, r) }
func (Real) ApiStackTraceColors(a api.StackTraceColors, r *api.StackTraceColors) error {
	return echo(a, r)
}
func (Real) ApiStackframe(a api.Stackframe, r *api.Stackframe) error { return echo(a, r) }
func (Real) ApiTarget(a api.Target, r *api.Target) error             { return echo(a, r) }
func (Real) ApiThread(a api.Thread, r *api.Thread) error             { return echo(a, r) }
func (Real) ApiTracepointResult(a api.TracepointResult, r *api.TracepointResult) error {
	return echo(a, r)
}
func (Real) ApiTypeInfo(a api.TypeInfo, r *api.TypeInfo) error                { return echo(a, r) }
func (Real) ApiTypeInfoField(a api.TypeInfoField, r *api.TypeInfoField) error { return echo(a, r) }
func (Real) ApiVariable(a api.Variable, r *api.Variable) error                { return echo(a, r) }
func (Real) DapAttachRequest(a dap.AttachRequest, r *dap.AttachRequest) error { return echo(a, r) }
func (Real) DapBreakpointLocationsArguments(a dap.BreakpointLocationsArguments, r *dap.BreakpointLocationsArguments) error {
	return echo(a, r)
}
func (Real) DapCapabilities(a dap.Capabilities, r *dap.Capabilities) error { return echo(a, r) }
func (Real) DapCompletionsArguments(a dap.CompletionsArguments, r *dap.CompletionsArguments) error {
	return echo(a, r)
}
func (Real) DapContinueRequest(a dap.ContinueRequest, r *dap.ContinueRequest) error {
	return echo(a, r)
}
func (Real) DapDataBreakpointInfoArguments(a dap.DataBreakpointInfoArguments, r *dap.DataBreakpointInfoArguments) error {
	return echo(a, r)
}
func (Real) DapDisassembleArguments(a dap.DisassembleArguments, r *dap.DisassembleArguments) error {
	return echo(a, r)
}
func (Real) DapDisconnectRequest(a dap.DisconnectRequest, r *dap.DisconnectRequest) error {
	return echo(a, r)
}
func (Real) DapEvaluateResponse(a dap.EvaluateResponse, r *dap.EvaluateResponse) error {
	return echo(a, r)
}
func (Real) DapExceptionFilterOptions(a dap.ExceptionFilterOptions, r *dap.ExceptionFilterOptions) error {
	return echo(a, r)
}
func (Real) DapExceptionPathSegment(a dap.ExceptionPathSegment, r *dap.ExceptionPathSegment) error {
	return echo(a, r)
}
func (Real) DapGotoTarget(a dap.GotoTarget, r *dap.GotoTarget) error { return echo(a, r) }
func (Real) DapInitializeRequestArguments(a dap.InitializeRequestArguments, r *dap.InitializeRequestArguments) error {
	return echo(a, r)
}
func (Real) DapLaunchRequest(a dap.LaunchRequest, r *dap.LaunchRequest) error { return echo(a, r) }
func (Real) DapMemoryEvent(a dap.MemoryEvent, r *dap.MemoryEvent) error       { return echo(a, r) }
func (Real) DapModulesArguments(a dap.ModulesArguments, r *dap.ModulesArguments) error {
	return echo(a, r)
}
func (Real) DapNextRequest(a dap.NextRequest, r *dap.NextRequest) error { return echo(a, r) }
func (Real) DapProcessEventBody(a dap.ProcessEventBody, r *dap.ProcessEventBody) error {
	return echo(a, r)
}
func (Real) DapProgressUpdateEvent(a dap.ProgressUpdateEvent, r *dap.ProgressUpdateEvent) error {
	return echo(a, r)
}
func (Real) DapReadMemoryResponse(a dap.ReadMemoryResponse, r *dap.ReadMemoryResponse) error {
	return echo(a, r)
}
func (Real) DapRestartRequest(a dap.RestartRequest, r *dap.RestartRequest) error { return echo(a, r) }
func (Real) DapRunInTerminalResponse(a dap.RunInTerminalResponse, r *dap.RunInTerminalResponse) error {
	return echo(a, r)
}
func (Real) DapSetBreakpointsArguments(a dap.SetBreakpointsArguments, r *dap.SetBreakpointsArguments) error {
	return echo(a, r)
}
func (Real) DapSetExceptionBreakpointsArguments(a dap.SetExceptionBreakpointsArguments, r *dap.SetExceptionBreakpointsArguments) error {
	return echo(a, r)
}
func (Real) DapSetExpressionResponse(a dap.SetExpressionResponse, r *dap.SetExpressionResponse) error {
	return echo(a, r)
}
func (Real) DapSetInstructionBreakpointsResponse(a dap.SetInstructionBreakpointsResponse, r *dap.SetInstructionBreakpointsResponse) error {
	return echo(a, r)
}
func (Real) DapSource(a dap.Source, r *dap.Source) error { return echo(a, r) }
func (Real) DapSourceResponseBody(a dap.SourceResponseBody, r *dap.SourceResponseBody) error {
	return echo(a, r)
}
func (Real) DapStackTraceResponse(a dap.StackTraceResponse, r *dap.StackTraceResponse) error {
	return echo(a, r)
}
func (Real) DapStepBackRequest(a dap.StepBackRequest, r *dap.StepBackRequest) error {
	return echo(a, r)
}
func (Real) DapStepInTargetsResponse(a dap.StepInTargetsResponse, r *dap.StepInTargetsResponse) error {
	return echo(a, r)
}
func (Real) DapTerminateRequest(a dap.TerminateRequest, r *dap.TerminateRequest) error {
	return echo(a, r)
}
func (Real) DapThreadEventBody(a dap.ThreadEventBody, r *dap.ThreadEventBody) error {
	return echo(a, r)
}
func (Real) DapVariablesRequest(a dap.VariablesRequest, r *dap.VariablesRequest) error {
	return echo(a, r)
}
func (Real) DapWriteMemoryResponseBody(a dap.WriteMemoryResponseBody, r *dap.WriteMemoryResponseBody) error {
	return echo(a, r)
}
func (Real) DnsA(a dns.A, r *dns.A) error                                  { return echo(a, r) }
func (Real) DnsAMTRELAY(a dns.AMTRELAY, r *dns.AMTRELAY) error             { return echo(a, r) }
func (Real) DnsAVC(a dns.AVC, r *dns.AVC) error                            { return echo(a, r) }
func (Real) DnsCNAME(a dns.CNAME, r *dns.CNAME) error                      { return echo(a, r) }
func (Real) DnsClientConfig(a dns.ClientConfig, r *dns.ClientConfig) error { return echo(a, r) }
func (Real) DnsDNAME(a dns.DNAME, r *dns.DNAME) error                      { return echo(a, r) }
func (Real) DnsEDNS0_COOKIE(a dns.EDNS0_COOKIE, r *dns.EDNS0_COOKIE) error { return echo(a, r) }
func (Real) DnsEDNS0_EDE(a dns.EDNS0_EDE, r *dns.EDNS0_EDE) error          { return echo(a, r) }
func (Real) DnsEDNS0_LLQ(a dns.EDNS0_LLQ, r *dns.EDNS0_LLQ) error          { return echo(a, r) }
func (Real) DnsEDNS0_NSID(a dns.EDNS0_NSID, r *dns.EDNS0_NSID) error       { return echo(a, r) }
func (Real) DnsEDNS0_UL(a dns.EDNS0_UL, r *dns.EDNS0_UL) error             { return echo(a, r) }
func (Real) DnsEUI64(a dns.EUI64, r *dns.EUI64) error                      { return echo(a, r) }
func (Real) DnsGPOS(a dns.GPOS, r *dns.GPOS) error                         { return echo(a, r) }
func (Real) DnsHeader(a dns.Header, r *dns.Header) error                   { return echo(a, r) }
func (Real) DnsKX(a dns.KX, r *dns.KX) error                               { return echo(a, r) }
func (Real) DnsLOC(a dns.LOC, r *dns.LOC) error                            { return echo(a, r) }
func (Real) DnsMD(a dns.MD, r *dns.MD) error                               { return echo(a, r) }
func (Real) DnsMINFO(a dns.MINFO, r *dns.MINFO) error                      { return echo(a, r) }
func (Real) DnsMsg(a dns.Msg, r *dns.Msg) error                            { return echo(a, r) }
func (Real) DnsNID(a dns.NID, r *dns.NID) error                            { return echo(a, r) }
func (Real) DnsNS(a dns.NS, r *dns.NS) error                               { return echo(a, r) }
func (Real) DnsNSEC3(a dns.NSEC3, r *dns.NSEC3) error                      { return echo(a, r) }
func (Real) DnsOPENPGPKEY(a dns.OPENPGPKEY, r *dns.OPENPGPKEY) error       { return echo(a, r) }
func (Real) DnsPX(a dns.PX, r *dns.PX) error                               { return echo(a, r) }
func (Real) DnsRFC3597(a dns.RFC3597, r *dns.RFC3597) error                { return echo(a, r) }
func (Real) DnsRRSIG(a dns.RRSIG, r *dns.RRSIG) error                      { return echo(a, r) }
func (Real) DnsSMIMEA(a dns.SMIMEA, r *dns.SMIMEA) error                   { return echo(a, r) }
func (Real) DnsSRV(a dns.SRV, r *dns.SRV) error                            { return echo(a, r) }
func (Real) DnsSVCBLocal(a dns.SVCBLocal, r *dns.SVCBLocal) error          { return echo(a, r) }
func (Real) DnsTALINK(a dns.TALINK, r *dns.TALINK) error                   { return echo(a, r) }
func (Real) DnsTSIG(a dns.TSIG, r *dns.TSIG) error                         { return echo(a, r) }
func (Real) DnsUID(a dns.UID, r *dns.UID) error                            { return echo(a, r) }
func (Real) DnsX25(a dns.X25, r *dns.X25) error                            { return echo(a, r) }
func (Real) GithubAPIMeta(a github.APIMeta, r *github.APIMeta) error       { return echo(a, r) }
func (Real) GithubActiveCommitters(a github.ActiveCommitters, r *github.ActiveCommitters) error {
	return echo(a, r)
}
func (Real) GithubArtifact(a github.Artifact, r *github.Artifact) error { return echo(a, r) }
func (Real) GithubBranchCommit(a github.BranchCommit, r *github.BranchCommit) error {
	return echo(a, r)
}
func (Real) GithubCheckSuite(a github.CheckSuite, r *github.CheckSuite) error    { return echo(a, r) }
func (Real) GithubComment(a github.Comment, r *github.Comment) error             { return echo(a, r) }
func (Real) GithubContributor(a github.Contributor, r *github.Contributor) error { return echo(a, r) }
func (Real) GithubCreateUserRequest(a github.CreateUserRequest, r *github.CreateUserRequest) error {
	return echo(a, r)
}
func (Real) GithubDependabotAlert(a github.DependabotAlert, r *github.DependabotAlert) error {
	return echo(a, r)
}
func (Real) GithubDeploymentStatusRequest(a github.DeploymentStatusRequest, r *github.DeploymentStatusRequest) error {
	return echo(a, r)
}
func (Real) GithubEncryptedSecret(a github.EncryptedSecret, r *github.EncryptedSecret) error {
	return echo(a, r)
}
func (Real) GithubFeedLinks(a github.FeedLinks, r *github.FeedLinks) error { return echo(a, r) }
func (Real) GithubGitObject(a github.GitObject, r *github.GitObject) error { return echo(a, r) }
func (Real) GithubInstallation(a github.Installation, r *github.Installation) error {
	return echo(a, r)
}
func (Real) GithubIssueImportError(a github.IssueImportError, r *github.IssueImportError) error {
	return echo(a, r)
}
func (Real) GithubLabelsSearchResult(a github.LabelsSearchResult, r *github.LabelsSearchResult) error {
	return echo(a, r)
}
func (Real) GithubListCustomDeploymentRuleIntegrationsResponse(a github.ListCustomDeploymentRuleIntegrationsResponse, r *github.ListCustomDeploymentRuleIntegrationsResponse) error {
	return echo(a, r)
}
func (Real) GithubLocation(a github.Location, r *github.Location) error    { return echo(a, r) }
func (Real) GithubMigration(a github.Migration, r *github.Migration) error { return echo(a, r) }
func (Real) GithubOrgRequiredWorkflows(a github.OrgRequiredWorkflows, r *github.OrgRequiredWorkflows) error {
	return echo(a, r)
}
func (Real) GithubPackageRelease(a github.PackageRelease, r *github.PackageRelease) error {
	return echo(a, r)
}
func (Real) GithubPlan(a github.Plan, r *github.Plan) error { return echo(a, r) }
func (Real) GithubProjectV2Item(a github.ProjectV2Item, r *github.ProjectV2Item) error {
	return echo(a, r)
}
func (Real) GithubPullRequestListCommentsOptions(a github.PullRequestListCommentsOptions, r *github.PullRequestListCommentsOptions) error {
	return echo(a, r)
}
func (Real) GithubPunchCard(a github.PunchCard, r *github.PunchCard) error { return echo(a, r) }
func (Real) GithubRename(a github.Rename, r *github.Rename) error          { return echo(a, r) }
func (Real) GithubRepositoryContent(a github.RepositoryContent, r *github.RepositoryContent) error {
	return echo(a, r)
}
func (Real) GithubRepositoryPermissionLevel(a github.RepositoryPermissionLevel, r *github.RepositoryPermissionLevel) error {
	return echo(a, r)
}
func (Real) GithubReviewersRequest(a github.ReviewersRequest, r *github.ReviewersRequest) error {
	return echo(a, r)
}
func (Real) GithubSBOMInfo(a github.SBOMInfo, r *github.SBOMInfo) error { return echo(a, r) }
func (Real) GithubSecretScanningAlertLocationDetails(a github.SecretScanningAlertLocationDetails, r *github.SecretScanningAlertLocationDetails) error {
	return echo(a, r)
}
func (Real) GithubStorageBilling(a github.StorageBilling, r *github.StorageBilling) error {
	return echo(a, r)
}
func (Real) GithubTool(a github.Tool, r *github.Tool) error { return echo(a, r) }
func (Real) GithubUpdateCheckRunOptions(a github.UpdateCheckRunOptions, r *github.UpdateCheckRunOptions) error {
	return echo(a, r)
}
func (Real) GithubUsersSearchResult(a github.UsersSearchResult, r *github.UsersSearchResult) error {
	return echo(a, r)
}
func (Real) ModfileComment(a modfile.Comment, r *modfile.Comment) error          { return echo(a, r) }
func (Real) ModfileComments(a modfile.Comments, r *modfile.Comments) error       { return echo(a, r) }
func (Real) ModfileExclude(a modfile.Exclude, r *modfile.Exclude) error          { return echo(a, r) }
func (Real) ModfileFileSyntax(a modfile.FileSyntax, r *modfile.FileSyntax) error { return echo(a, r) }
func (Real) ModfileGodebug(a modfile.Godebug, r *modfile.Godebug) error          { return echo(a, r) }
func (Real) ModfileLParen(a modfile.LParen, r *modfile.LParen) error             { return echo(a, r) }
func (Real) ModfileLineBlock(a modfile.LineBlock, r *modfile.LineBlock) error    { return echo(a, r) }
func (Real) ModfilePosition(a modfile.Position, r *modfile.Position) error       { return echo(a, r) }
func (Real) ModfileReplace(a modfile.Replace, r *modfile.Replace) error          { return echo(a, r) }
func (Real) ModfileRetract(a modfile.Retract, r *modfile.Retract) error          { return echo(a, r) }
func (Real) ModfileToolchain(a modfile.Toolchain, r *modfile.Toolchain) error    { return echo(a, r) }
func (Real) ModfileVersionInterval(a modfile.VersionInterval, r *modfile.VersionInterval) error {
	return echo(a, r)
}
func (Real) DescriptorpbDescriptorProto(a descriptorpb.DescriptorProto, r *descriptorpb.DescriptorProto) error {
	return echo(a, r)
}
func (Real) DescriptorpbEnumDescriptorProto(a descriptorpb.EnumDescriptorProto, r *descriptorpb.EnumDescriptorProto) error {
	return echo(a, r)
}
func (Real) DescriptorpbEnumValueDescriptorProto(a descriptorpb.EnumValueDescriptorProto, r *descriptorpb.EnumValueDescriptorProto) error {
	return echo(a, r)
}
func (Real) DescriptorpbExtensionRangeOptions_Declaration(a descriptorpb.ExtensionRangeOptions_Declaration, r *descriptorpb.ExtensionRangeOptions_Declaration) error {
	return echo(a, r)
}
func (Real) DescriptorpbFeatureSetDefaults_FeatureSetEditionDefault(a descriptorpb.FeatureSetDefaults_FeatureSetEditionDefault, r *descriptorpb.FeatureSetDefaults_FeatureSetEditionDefault) error {
	return echo(a, r)
}
func (Real) DescriptorpbFieldOptions_EditionDefault(a descriptorpb.FieldOptions_EditionDefault, r *descriptorpb.FieldOptions_EditionDefault) error {
	return echo(a, r)
}
func (Real) DescriptorpbFileOptions(a descriptorpb.FileOptions, r *descriptorpb.FileOptions) error {
	return echo(a, r)
}
func (Real) DescriptorpbMethodDescriptorProto(a descriptorpb.MethodDescriptorProto, r *descriptorpb.MethodDescriptorProto) error {
	return echo(a, r)
}
func (Real) DescriptorpbOneofOptions(a descriptorpb.OneofOptions, r *descriptorpb.OneofOptions) error {
	return echo(a, r)
}
func (Real) DescriptorpbSourceCodeInfo_Location(a descriptorpb.SourceCodeInfo_Location, r *descriptorpb.SourceCodeInfo_Location) error {
	return echo(a, r)
}
