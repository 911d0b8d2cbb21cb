using System.IO.Compression;

namespace Lims.Tests.Support;

internal static class Workbooks
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>The least that makes an xlsx file of one sheet.</summary>
    public static void Write(string path, params object[][] rows)
    {
        using var book = ZipFile.Open(path, ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(book.CreateEntry(name).Open());
            writer.Write(xml);
        }
        Add("xl/workbook.xml", $"""<workbook xmlns="{Main}" xmlns:r="{Relations}"><sheets><sheet name="A" sheetId="1" r:id="r1"/></sheets></workbook>""");
        Add("xl/_rels/workbook.xml.rels", $"""
            <Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
            <Relationship Id="r1" Type="{Relations}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>
            """);
        Add("xl/worksheets/sheet1.xml", $"""<worksheet xmlns="{Main}"><sheetData>{string.Concat(rows.Select(Row))}</sheetData></worksheet>""");
    }

    private static string Row(object[] cells) =>
        $"<row>{string.Concat(cells.Select(cell => cell is string ? $"<c t=\"inlineStr\"><is><t>{cell}</t></is></c>" : $"<c><v>{cell}</v></c>"))}</row>";
}
