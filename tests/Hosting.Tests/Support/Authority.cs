using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace ContinualDp.Hosting.Tests;

/// <summary>A certificate authority that lasts for one test. All of them have the same name, so only their keys tell them apart.</summary>
internal sealed class Authority : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly X509Certificate2 _root;

    public Authority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=authority", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        _root = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-9), DateTimeOffset.UtcNow.AddDays(9));
        File.WriteAllText(RootFile, _root.ExportCertificatePem());
    }

    public string RootFile => _folder["ca.pem"];

    /// <summary>Writes a certificate and its key to one file, and returns its path.</summary>
    public string Issue(string name, int daysLeft = 1)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) = (new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(_root, includeKeyIdentifier: true, includeIssuerAndSerial: false));
        using var issued = request.Create(_root, DateTimeOffset.UtcNow.AddDays(-8), DateTimeOffset.UtcNow.AddDays(daysLeft), [1, .. RandomNumberGenerator.GetBytes(8)]);
        File.WriteAllText(_folder[$"{name}.pem"], $"{issued.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}");
        return _folder[$"{name}.pem"];
    }

    public X509ChainPolicy Trust() => new() { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck, CustomTrustStore = { _root } };

    public void Dispose()
    {
        _root.Dispose();
        _folder.Dispose();
    }
}
