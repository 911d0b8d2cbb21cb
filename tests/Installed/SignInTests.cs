using System.Net;
using System.Text.RegularExpressions;
using Lims.Contracts;
using Lims.Installation;

namespace Lims.Tests.Installed;

[Collection<InTheLab>]
public sealed class SignInTests(Lab lab) : IDisposable
{
    private readonly List<HttpClient> browsers = [];

    private string Console => lab.Setup.HttpAddress(Services.Reporting);

    public void Dispose() => browsers.ForEach(browser => browser.Dispose());

    private static Task<HttpResponseMessage> Post(HttpClient browser, string address, string field, string value) =>
        browser.PostAsync(address, new FormUrlEncodedContent([new(field, value)]), Cancel);

    private async Task<(HttpClient Browser, string FormKey, CookieContainer Cookies)> SignedIn(string token)
    {
        var cookies = new CookieContainer();
        var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false, CookieContainer = cookies });
        browsers.Add(browser);
        var page = await (await Post(browser, $"{Console}/sign-in", "token", token)).Content.ReadAsStringAsync(Cancel);
        return (browser, Regex.Match(page, "name=\"formKey\" value=\"([^\"]+)").Groups[1].Value, cookies);
    }

    // The action is unknown, so a form that is let in does nothing.
    [Fact]
    public async Task A_form_takes_only_the_key_of_its_own_visitor()
    {
        var (olga, own, _) = await SignedIn(lab.Token("olga", Roles.Operator));
        var (_, others, _) = await SignedIn(lab.Token("oscar", Roles.Operator));
        async Task<HttpStatusCode> With(string key) => (await Post(olga, $"{Console}/live/other", "formKey", key)).StatusCode;
        Assert.Equal(HttpStatusCode.NotFound, await With(own));
        foreach (var key in new[] { others, "", Hashes.OfLines("form", "") }) Assert.Equal(HttpStatusCode.Forbidden, await With(key));
    }

    [Fact]
    public async Task No_cookie_shows_the_token()
    {
        var token = lab.Token("olga", Roles.Operator);
        var cookies = (await SignedIn(token)).Cookies.GetAllCookies();
        Assert.NotEmpty(cookies);
        Assert.All(cookies, cookie => Assert.True(cookie.HttpOnly && !cookie.Value.Contains(token.Split('.')[1])));
    }

    [Fact]
    public async Task A_cookie_is_worth_no_more_than_its_token()
    {
        var (browser, _, _) = await SignedIn(new Keys(lab.Home).Token("olga", [Roles.Operator], TimeSpan.FromSeconds(-5)));
        Assert.Equal(HttpStatusCode.Unauthorized, (await browser.GetAsync($"{Console}/", Cancel)).StatusCode);
    }

    [Fact]
    public async Task A_sign_in_and_its_forms_outlast_the_process_that_made_them()
    {
        var (browser, key, _) = await SignedIn(lab.Token("olga", Roles.Operator));
        await lab.Kill(Services.Reporting);
        await lab.Json("up");
        Assert.Equal(HttpStatusCode.NotFound, (await Post(browser, $"{Console}/live/other", "formKey", key)).StatusCode);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task The_owners_sign_in_outlasts_its_token_and_one_that_was_given_a_term_does_not(bool isOwners)
    {
        // The first page of a process is slow to make, and must not use up the term.
        await lab.Page("/");
        var (keys, term) = (new Keys(lab.Home), TimeSpan.FromSeconds(10));
        var token = isOwners ? keys.Issuer.ForOwner("olga", term) : keys.Token("olga", [Roles.Operator], term);
        var (browser, key, _) = await SignedIn(token);

        using var lims = lab.Connect(token);
        Task List() => lims.Catalogue.ListStudiesAsync(new(), cancellationToken: Cancel).ResponseAsync;
        await Eventually(async () => await Record.ExceptionAsync(List) is not null, "the token to run out");
        var reply = await Post(browser, $"{Console}/live/other", "formKey", key);
        Assert.Equal(isOwners ? HttpStatusCode.NotFound : HttpStatusCode.Unauthorized, reply.StatusCode);
    }
}
