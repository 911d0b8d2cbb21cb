using Lims.Installation;
using Microsoft.Playwright;

namespace Lims.Tests.Support;

/// <summary>Real Chromium. A script's error, or a breach of the content security policy, fails the test.</summary>
public sealed class Browser(IPlaywright playwright, IBrowser browser) : IAsyncDisposable
{
    private readonly List<string> errors = [];

    public static async Task<Browser> Start()
    {
        await Checkers.Need("chromium");
        Assertions.SetDefaultExpectTimeout(90_000);
        var playwright = await Playwright.CreateAsync();
        return new(playwright, await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = Launch.Find("chromium"), Args = ["--disable-gpu", "--disable-quic", "--no-proxy-server"] }));
    }

    public async Task<IPage> Open(string address)
    {
        var page = await browser.NewPageAsync(new() { BaseURL = address, ViewportSize = new() { Width = 1280, Height = 800 } });
        page.SetDefaultTimeout(90_000);
        page.PageError += (_, error) => errors.Add(error);
        page.Console += (_, message) => errors.AddRange(message.Text.Contains("Content Security Policy") ? [message.Text] : []);
        await page.GotoAsync(address);
        return page;
    }

    public async Task<IPage> SignIn(Terminal user)
    {
        var page = await Open((await user.Json("open", "--print"))["link"].Text());
        await page.Sees("h1", "Studies");
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
        Assert.Empty(errors);
    }
}

public static class Pages
{
    public static Task Sees(this IPage page, string selector, string text) => Assertions.Expect(page.Locator(selector).First).ToContainTextAsync(text);

    public static Task Press(this IPage page, string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true }).ClickAsync();

    public static Task Follow(this IPage page, string name) => page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true }).First.ClickAsync();

    /// <summary>Checks at a laptop's and a tablet's width that nothing spills sideways, and saves pictures in $LIMS_SCREENSHOTS if that is set.</summary>
    public static async Task Fits(this IPage page, string name)
    {
        foreach (var (width, height) in new[] { (768, 800), (1280, 800) })
        {
            await page.SetViewportSizeAsync(width, height);
            await Eventually(() => page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{name} to fit in {width} pixels");
            if (Environment.GetEnvironmentVariable("LIMS_SCREENSHOTS") is { } folder)
                await page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}-{width}.png") });
        }
    }
}
