using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Lims.Contracts;

namespace Lims.Acquisition.Core.Tables;

/// <summary>An xlsx file. Cells are read as their values, so a number does not depend on how it is displayed.</summary>
internal static class Workbook
{
    private const long MostBytes = 256 << 20;

    public static bool Is(string path)
    {
        using var file = File.OpenRead(path);
        return file.ReadByte() == 'P' && file.ReadByte() == 'K' && file.ReadByte() == 3;
    }

    /// <summary>The first visible sheet that holds anything.</summary>
    public static IEnumerable<Row> FirstSheet(string path)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var file = File.OpenRead(path);
        using var book = Guarded(() => Open(file));
        var found = false;
        do
        {
            for (long line = 1; book.VisibleState == "visible" && Guarded(book.Read); line++)
            {
                var row = new Row(
                    line, [.. Enumerable.Range(0, Math.Min(book.FieldCount, 4 * Formats.Limits.Channels)).Select(column => Text(book.GetValue(column)))]);
                found |= !row.IsEmpty;
                yield return row;
            }
        }
        while (!found && Guarded(book.NextResult));
    }

    private static IExcelDataReader Open(FileStream file)
    {
        using (var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true))
        {
            if (zip.Entries.Sum(entry => (double)entry.Length) > MostBytes)
                throw new RefusedException($"The workbook unpacks to more than the limit of {MostBytes >> 20} MiB; save it as CSV.");
        }
        file.Position = 0;
        return ExcelReaderFactory.CreateOpenXmlReader(file);
    }

    private static string Text(object? value) => value switch
    {
        DateTime date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => value?.ToString()?.Trim() ?? "",
    };

    // The library lets through whatever its parsers throw.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception damaged) when (damaged is not (RefusedException or OutOfMemoryException))
        {
            throw new RefusedException("The file is not a readable xlsx workbook.");
        }
    }
}
