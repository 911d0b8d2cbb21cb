using Lims.Installation;
using Microsoft.Playwright;

namespace Lims.Tests.Support;

/// <summary>Real Chromium. A script's error, or a breach of the content security policy, fails the test.</summary>
public sealed class Browser(IPlaywright playwright, IBrowser browser) : IAsyncDisposable
{
    private const float Patience = 90_000;

    private readonly List<string> errors = [];

    public static async Task<Browser> Start()
    {
        await Checkers.Need("chromium");
        Assertions.SetDefaultExpectTimeout(Patience);
        var playwright = await Playwright.CreateAsync();
        return new(playwright, await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = Launch.Find("chromium"), Args = ["--disable-gpu", "--disable-quic", "--no-proxy-server"] }));
    }

    public async Task<IPage> Open(string address)
    {
        var page = await browser.NewPageAsync(new() { BaseURL = address, ViewportSize = new() { Width = 1280, Height = 800 } });
        page.SetDefaultTimeout(Patience);
        page.Dialog += (_, dialog) => errors.Add($"A dialog opened: {dialog.Type} {dialog.Message}");
        page.PageError += (_, error) => errors.Add(error);
        page.Console += (_, message) => errors.AddRange(message.Text.Contains("Content Security Policy") ? [message.Text] : []);
        await page.GotoAsync(address);
        return page;
    }

    public async Task<IPage> SignIn(Terminal user)
    {
        var page = await Open((await user.Json("open", "--print"))["link"].Text());
        await page.Sees("h1", "Home");
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
        Assert.Empty(errors);
    }
}
