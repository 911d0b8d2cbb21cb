using Deque.AxeCore.Commons;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace Lims.Tests.Support;

public static class Pages
{
    /// <summary>What a user might type. If it were ever taken for markup, a dialog would open, or the policy would be breached.</summary>
    public const string Markup = "<img src=x onerror=alert(1)>";

    /// <summary>A new page shows its text before its scripts have run, so this waits for those too.</summary>
    public static async Task Sees(this IPage page, string selector, string text)
    {
        await Assertions.Expect(page.Locator(selector).First).ToContainTextAsync(text);
        await page.HasLoaded();
    }

    public static Task Press(this IPage page, string name) => page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true }).ClickAsync();

    public static Task Follow(this IPage page, string name) => page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true }).First.ClickAsync();

    public static Task Unfold(this IPage page, string summary) => page.Locator("summary", new() { HasText = summary }).First.ClickAsync();

    /// <summary>Fills in the form that has this button, and presses it. A box is ticked by giving its value.</summary>
    public static async Task Send(this IPage page, string button, params (string Name, string Value)[] fields)
    {
        var press = page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true });
        var form = page.Locator("form", new() { Has = press }).First;
        foreach (var (name, value) in fields)
        {
            var field = form.Locator($"[name='{name}']");
            await (await field.First.EvaluateAsync<string>("field => field.type") switch
            {
                "checkbox" or "radio" => field.And(page.Locator($"[value='{value}']")).CheckAsync(),
                "select-one" => field.SelectOptionAsync(value),
                "file" => field.SetInputFilesAsync(value),
                _ => field.FillAsync(value),
            });
        }
        await form.Locator(press).ClickAsync();
    }

    /// <summary>Presses Tab until the focus is on something of this name, and types there. A line feed is the key Enter.</summary>
    public static async Task TabTo(this IPage page, string name, string keys)
    {
        const string NameOfFocus = "() => { const at = document.activeElement; return at === document.body ? '' : (at.labels?.[0] ?? at).innerText.trim(); }";
        for (var presses = 0; !(await page.EvaluateAsync<string>(NameOfFocus)).StartsWith(name, StringComparison.Ordinal); presses++)
        {
            Assert.True(presses < 80, $"The keyboard does not reach '{name}'.");
            await page.Keyboard.PressAsync("Tab");
        }
        await page.Keyboard.TypeAsync(keys);
    }

    /// <summary>
    /// Checks at a phone's and a laptop's width that nothing spills sideways and the stop button is whole, that no typed text became markup,
    /// and that axe finds nothing serious. It saves pictures in $LIMS_SCREENSHOTS if that is set.
    /// </summary>
    public static async Task Fits(this IPage page, string name)
    {
        await page.HasLoaded();
        await Assertions.Expect(page.Locator("[aria-busy=true], img[src=x]")).ToHaveCountAsync(0);
        foreach (var width in new[] { 390, 1280 })
        {
            await page.SetViewportSizeAsync(width, 800);
            await Eventually(() => page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{name} to fit in {width} pixels");
            foreach (var stop in await page.Locator(".stop button").AllAsync()) await Assertions.Expect(stop).ToBeInViewportAsync(new() { Ratio = 1 });
            if (width == 390) await page.PassesAxe(name);
            if (Environment.GetEnvironmentVariable("LIMS_SCREENSHOTS") is not { } folder) continue;
            await page.EvaluateAsync("scrollTo(0, 0)");
            await page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}-{width}.png"), FullPage = true });
        }
    }

    // Playwright's own wait can miss the load event after a sign-in's redirects, so this asks the page.
    private static Task HasLoaded(this IPage page) => Assertions.Expect(page.Locator("html")).ToHaveJSPropertyAsync("ownerDocument.readyState", "complete");

    private static async Task PassesAxe(this IPage page, string name)
    {
        var found = await page.RunAxe(new AxeRunOptions { ResultTypes = [ResultType.Violations], Iframes = false });
        var serious = found.Violations.Where(one => one.Impact is "serious" or "critical").Select(one => $"{one.Id} at {one.Nodes[0].Html}").ToList();
        Assert.True(serious.Count == 0, $"axe on {name}: {string.Join("; ", serious)}");
    }
}
