using System.Net;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Amazon.S3.Transfer;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Hosting.Blobs;

/// <summary>Each as <c>Lims__S3__Name</c>. Nothing is looked for elsewhere, so no host but the endpoint is asked.</summary>
internal sealed class S3Settings
{
    public string? Endpoint { get; set; }

    public string Region { get; set; } = "us-east-1";

    public string? AccessKey { get; set; }

    public string? SecretKey { get; set; }
}

/// <summary>Blobs as objects under <c>s3://bucket/prefix</c>, laid out as in a folder.</summary>
internal sealed class S3BlobStore : BlobStore, IDisposable
{
    private readonly AmazonS3Client client;
    private readonly string bucket;
    private readonly string prefix;

    public S3BlobStore(Uri place, S3Settings settings)
    {
        if (settings is not { Endpoint: { } endpoint, AccessKey: { } access, SecretKey: { } secret })
            throw new RefusedException("Blobs in S3 need Lims__S3__Endpoint, Lims__S3__AccessKey and Lims__S3__SecretKey.");
        (bucket, prefix) = (place.Host, $"{place.AbsolutePath.Trim('/')}/".TrimStart('/'));
        client = new AmazonS3Client(new BasicAWSCredentials(access, secret), new AmazonS3Config
        {
            ServiceURL = endpoint,
            AuthenticationRegion = settings.Region,
            ForcePathStyle = true,
            MaxErrorRetry = 1,
            // Many servers that speak S3 lack its newer checksums, and a blob's name is its hash.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        });
    }

    public override void Delete(string recording)
    {
        var listing = new ListObjectsV2Request { BucketName = bucket, Prefix = $"{prefix}{Checked(recording)}/" };
        while (Await(() => client.ListObjectsV2Async(listing)).S3Objects is [_, ..] objects)
        {
            foreach (var stored in objects) Await(() => client.DeleteObjectAsync(bucket, stored.Key));
        }
    }

    public override string? ReadNote(string name)
    {
        try
        {
            using var reply = Await(() => client.GetObjectAsync(bucket, $"{prefix}{Notes}/{name}"));
            using var reader = new StreamReader(reply.ResponseStream);
            return reader.ReadToEnd();
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    public override void WriteNote(string name, string text) =>
        Await(() => client.PutObjectAsync(new() { BucketName = bucket, Key = $"{prefix}{Notes}/{name}", ContentBody = text, UseChunkEncoding = false }));

    public void Dispose() => client.Dispose();

    protected override IBlobs Scope(string recording) => new Objects(this, $"{prefix}{recording}/");

    /// <summary>The cores read and write synchronously, and know only the errors of files.</summary>
    private static T Await<T>(Func<Task<T>> call)
    {
        try
        {
            return call().GetAwaiter().GetResult();
        }
        catch (AmazonServiceException error)
        {
            throw error switch
            {
                { StatusCode: HttpStatusCode.NotFound, ErrorCode: not "NoSuchBucket" } => new FileNotFoundException("A blob is missing.", error),
                { StatusCode: >= HttpStatusCode.InternalServerError and not HttpStatusCode.InsufficientStorage } =>
                    new HttpRequestException(error.Message, error),
                _ => new IOException($"The S3 store answers: {error.Message}", error),
            };
        }
    }

    private sealed class Objects(S3BlobStore store, string folder) : IBlobs
    {
        private const long LargestWhole = 4L << 30;

        public Stream Open(BlobRef blob)
        {
            var key = Hashes.IsHex(blob.Blob, 64) ? folder + blob.Blob : throw new FileNotFoundException($"{Words.Quote(blob.Blob)} is no blob's hash.");
            byte[] Range(long first, int count)
            {
                using var reply =
                    Await(() => store.client.GetObjectAsync(new() { BucketName = store.bucket, Key = key, ByteRange = new(first, first + count - 1) }));
                var bytes = new byte[count];
                reply.ResponseStream.ReadExactly(bytes);
                return bytes;
            }
            return new RangeStream(Await(() => store.client.GetObjectMetadataAsync(store.bucket, key)).ContentLength, Range);
        }

        // A blob's name is known only at its end, so it waits in a temporary file.
        public BlobWriter Create()
        {
            var spool = new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose);
            return new(spool, blob => Await(() => Upload(spool, folder + blob.Blob)));
        }

        private async Task<string> Upload(Stream spool, string key)
        {
            spool.Position = 0;
            using var inParts = new TransferUtility(store.client);
            await (spool.Length < LargestWhole
                ? store.client.PutObjectAsync(
                    new() { BucketName = store.bucket, Key = key, InputStream = spool, AutoCloseStream = false, UseChunkEncoding = false })
                : inParts.UploadAsync(new() { BucketName = store.bucket, Key = key, InputStream = spool, AutoCloseStream = false }));
            return key;
        }
    }
}
