using System.Net;
using Amazon.Runtime;
using Amazon.S3;
using Amazon.S3.Model;
using Amazon.S3.Transfer;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Signals;

namespace Lims.Hosting.Blobs;

/// <summary>Blobs as objects under <c>s3://bucket/prefix</c>, laid out as in a folder.</summary>
internal sealed class S3BlobStore : BlobStore, IDisposable
{
    private readonly AmazonS3Client client;
    private readonly string bucket;
    private readonly string prefix;
    private readonly double timeoutSeconds;

    public S3BlobStore(Uri place, S3Settings settings)
    {
        var keys = settings switch
        {
            { Endpoint: not null, UseRole: false, AccessKey: { } access, SecretKey: { } secret } => new BasicAWSCredentials(access, secret),
            { Endpoint: not null, UseRole: true, AccessKey: null, SecretKey: null } => null,
            _ => throw new RefusedException(
                "Blobs in S3 need Lims__S3__Endpoint, and either Lims__S3__AccessKey with Lims__S3__SecretKey, or Lims__S3__UseRole alone."),
        };
        timeoutSeconds = settings.TimeoutSeconds is > 0 and <= 3600
            ? settings.TimeoutSeconds
            : throw new RefusedException("Lims__S3__TimeoutSeconds must be above 0, and at most 3600.");
        (bucket, prefix) = (place.Host, $"{place.AbsolutePath.Trim('/')}/".TrimStart('/'));
        var config = new AmazonS3Config
        {
            ServiceURL = settings.Endpoint,
            AuthenticationRegion = settings.Region,
            ForcePathStyle = true,
            MaxErrorRetry = 1,
            // Many servers that speak S3 lack its newer checksums, and a blob's name is its hash.
            RequestChecksumCalculation = RequestChecksumCalculation.WHEN_REQUIRED,
            ResponseChecksumValidation = ResponseChecksumValidation.WHEN_REQUIRED,
        };
        client = keys is null ? new(config) : new(keys, config);
    }

    public override void Delete(string recording)
    {
        var listing = new ListObjectsV2Request { BucketName = bucket, Prefix = $"{prefix}{Checked(recording)}/" };
        while (Await(deadline => client.ListObjectsV2Async(listing, deadline)).S3Objects is [_, ..] objects)
        {
            foreach (var stored in objects) Await(deadline => client.DeleteObjectAsync(bucket, stored.Key, deadline));
        }
    }

    public override string? ReadNote(string name)
    {
        try
        {
            return Await(async deadline =>
            {
                using var reply = await client.GetObjectAsync(bucket, $"{prefix}{Notes}/{name}", deadline);
                using var reader = new StreamReader(reply.ResponseStream);
                return await reader.ReadToEndAsync(deadline);
            });
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    public override void WriteNote(string name, string text) => Await(
        deadline => client.PutObjectAsync(
            new() { BucketName = bucket, Key = $"{prefix}{Notes}/{name}", ContentBody = text, UseChunkEncoding = false }, deadline),
        text.Length);

    public override void DeleteNote(string name) => Await(deadline => client.DeleteObjectAsync(bucket, $"{prefix}{Notes}/{name}", deadline));

    public void Dispose() => client.Dispose();

    protected override StoredBlobs Scope(string recording) => new Objects(this, $"{prefix}{recording}/");

    /// <summary>The cores read and write synchronously, and know only the errors of files.</summary>
    private T Await<T>(Func<CancellationToken, Task<T>> call, long bytesSent = 0)
    {
        var patience = TimeSpan.FromSeconds(timeoutSeconds + (bytesSent / 1e6));
        using var deadline = new CancellationTokenSource(patience);
        try
        {
            // The SDK reads a listing without looking at the token.
            return call(deadline.Token).WaitAsync(deadline.Token).GetAwaiter().GetResult();
        }
        catch (Exception cut) when (deadline.IsCancellationRequested)
        {
            throw new TimeoutException($"The S3 store gave no whole answer in {patience.TotalSeconds:0.#} s.", cut);
        }
        catch (AmazonServiceException error)
        {
            throw error switch
            {
                { StatusCode: HttpStatusCode.NotFound, ErrorCode: not "NoSuchBucket" } => new FileNotFoundException("A blob is missing.", error),
                { StatusCode: HttpStatusCode.InsufficientStorage } => new IOException($"The S3 store is full: {error.Message}", Messaging.Outages.NoSpace),
                { StatusCode: >= HttpStatusCode.InternalServerError } => new HttpRequestException(error.Message, error),
                _ => new IOException($"The S3 store answers: {error.Message}", error),
            };
        }
        catch (AmazonClientException error)
        {
            // The service that gives a role's credentials can be away, as the store can.
            throw new HttpRequestException(error.Message, error);
        }
    }

    private sealed class Objects(S3BlobStore store, string folder) : StoredBlobs
    {
        private const long LargestWhole = 4L << 30;

        protected override Stream? Find(string name)
        {
            var key = folder + name;
            byte[] Range(long first, int count) => store.Await(async deadline =>
            {
                var request = new GetObjectRequest { BucketName = store.bucket, Key = key, ByteRange = new(first, first + count - 1) };
                using var reply = await store.client.GetObjectAsync(request, deadline);
                var bytes = new byte[count];
                await reply.ResponseStream.ReadExactlyAsync(bytes, deadline);
                return bytes;
            });
            try
            {
                return new RangeStream(store.Await(deadline => store.client.GetObjectMetadataAsync(store.bucket, key, deadline)).ContentLength, Range);
            }
            catch (FileNotFoundException)
            {
                return null;
            }
        }

        // A blob's name is known only at its end, so it waits in a temporary file.
        protected override Draft NewDraft()
        {
            var spool = ScratchFile.Create();
            return new(spool, name => store.Await(deadline => Upload(spool, folder + name, deadline), spool.Length));
        }

        protected override void Take(IReadOnlyList<BlobRef> blobs, FolderBlobs from)
        {
            foreach (var blob in blobs) this.Copy(blob, from);
        }

        private async Task<string> Upload(Stream spool, string key, CancellationToken deadline)
        {
            spool.Position = 0;
            using var inParts = new TransferUtility(store.client);
            await (spool.Length < LargestWhole
                ? store.client.PutObjectAsync(
                    new() { BucketName = store.bucket, Key = key, InputStream = spool, AutoCloseStream = false, UseChunkEncoding = false }, deadline)
                : inParts.UploadAsync(new() { BucketName = store.bucket, Key = key, InputStream = spool, AutoCloseStream = false }, deadline));
            return key;
        }
    }
}
