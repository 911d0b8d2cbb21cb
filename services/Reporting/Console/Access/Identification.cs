using Lims.Contracts;

namespace Lims.Reporting.Console.Access;

/// <summary>What a visitor must still do to show who they are.</summary>
public enum Proof { Given, SignInAgain, Passphrase, NewPassphrase }

/// <summary>Asks who the visitor is once more, before an act that must be theirs alone. A program that shows its token has nothing more to show.</summary>
internal sealed class Identification(Visitor visitor, ConsoleSettings console, Passphrases passphrases, TimeProvider clock)
{
    /// <summary>In the session: when the issuer last asked for the visitor's credentials on our account.</summary>
    public const string ConfirmedAt = "confirmed";

    private static readonly TimeSpan Holds = TimeSpan.FromMinutes(5);

    public Proof Wanted => visitor.Session switch
    {
        null => Proof.Given,
        _ when console.ClientId is null => passphrases.Has(visitor.Name) ? Proof.Passphrase : Proof.NewPassphrase,
        var session when DateTimeOffset.TryParse(session.GetString(ConfirmedAt), out var then) && clock.GetUtcNow() - then < Holds => Proof.Given,
        _ => Proof.SignInAgain,
    };

    /// <summary>Does the act if the form bears the visitor out. A sign-in at the issuer serves for one act.</summary>
    public async Task<T> Vouching<T>(Func<Task<T>> act)
    {
        var wanted = Wanted;
        if (wanted == Proof.SignInAgain) throw new RefusedException("Confirm who you are first; load the page again.");
        if (wanted == Proof.NewPassphrase) passphrases.Choose(visitor.Name, visitor.Text("passphrase"), visitor.Text("passphrase-again"));
        if (wanted == Proof.Passphrase) await passphrases.Check(visitor.Name, visitor.Text("passphrase"), visitor.Cancel);

        var outcome = await act();
        if (visitor.Session is { } session && session.Items.Remove(ConfirmedAt)) await SignIn.Keep(visitor.Context, session);
        return outcome;
    }
}
