using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace ContinualDp.Http.Tests;

/// <summary>The Chromium on the PATH, with one tab.</summary>
internal sealed class Browser(IPlaywright driver, IBrowser browser, IPage page) : IAsyncDisposable
{
    public const string Program = "chromium";

    private readonly ConcurrentQueue<string> _faults = new();

    public IPage Page => page;

    /// <summary>Script errors, breaches of the content security policy, and requests to other hosts.</summary>
    public IEnumerable<string> Faults => _faults;

    public static async Task<Browser> OpenAsync(string url)
    {
        var path = NeedsAttribute.Find(Program);
        Assert.True(path is not null, $"CI needs {Program} on the PATH.");
        var driver = await Playwright.CreateAsync();
        var chromium = await driver.Chromium.LaunchAsync(new()
        {
            ExecutablePath = path,
            Args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
        });
        var opened = new Browser(driver, chromium, await chromium.NewPageAsync(new() { ViewportSize = new() { Width = 1280, Height = 1600 } }));
        opened.Listen(url);
        await opened.Page.GotoAsync(url);
        return opened;
    }

    public ILocator Card(string name) => page.GetByRole(AriaRole.Article, new() { Name = name, Exact = true });

    public Task ShowsAsync(string text) => page.GetByText(text).First.WaitForAsync();

    public async Task AssertFitsAPhoneAsync()
    {
        await page.SetViewportSizeAsync(320, 700);
        Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), "The page scrolls sideways.");
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        driver.Dispose();
    }

    private void Listen(string url)
    {
        void Note(bool isFault, string text)
        {
            if (isFault)
            {
                _faults.Enqueue(text);
            }
        }

        page.SetDefaultTimeout((float)Wait.Limit.TotalMilliseconds);
        page.PageError += (_, error) => Note(true, error);
        page.Console += (_, message) => Note(message.Type == "error" && !message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal), message.Text);
        page.Request += (_, request) => Note(!request.Url.StartsWith(url, StringComparison.Ordinal), request.Url);
    }
}
