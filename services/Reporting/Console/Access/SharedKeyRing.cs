using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.DataProtection.AuthenticatedEncryption.ConfigurationModel;
using Microsoft.AspNetCore.DataProtection.Repositories;

namespace Lims.Reporting.Console.Access;

/// <summary>
/// ASP.NET's key for cookies and forms. It is derived from a secret that every replica already has,
/// so that they agree with nothing stored, and the database holds nothing that could make a cookie.
/// </summary>
internal sealed class SharedKeyRing(byte[] secret) : IXmlRepository
{
    public IReadOnlyCollection<XElement> GetAllElements()
    {
        using var key = new Secret(Derived("key", bytes: 64));
        var described = new AuthenticatedEncryptorDescriptor(new(), key).ExportToXml();
        return
        [
            new XElement(
                "key",
                new XAttribute("id", new Guid(Derived("id", bytes: 16))),
                new XAttribute("version", 1),
                new XElement("creationDate", DateTimeOffset.UnixEpoch),
                new XElement("activationDate", DateTimeOffset.UnixEpoch),
                new XElement("expirationDate", DateTimeOffset.UnixEpoch.AddYears(1000)),
                new XElement(
                    "descriptor", new XAttribute(
                        "deserializerType", described.DeserializerType.AssemblyQualifiedName!), described.SerializedDescriptorElement)),
        ];
    }

    public void StoreElement(XElement element, string friendlyName) => throw new NotSupportedException("The console's key is derived, never made.");

    private byte[] Derived(string what, int bytes) =>
        HKDF.DeriveKey(HashAlgorithmName.SHA256, secret, bytes, info: Encoding.UTF8.GetBytes($"lims console {what}"));
}
