using Grpc.Core;
using Lims.Contracts;
using Lims.Contracts.Events;
using Lims.Contracts.Trail;
using Lims.Hosting;
using Lims.Hosting.Access;
using Lims.Hosting.Events;
using Lims.Hosting.Rpc;
using Lims.Reporting.Console.Access;
using Lims.Reporting.Ledgers;
using Lims.Signals;
using Lims.V1;

namespace Lims.Reporting.Service.Api;

internal sealed class PeopleEndpoint(ServiceSettings settings, Passphrases passphrases, EventLog log, LedgerWriter writer) : People.PeopleBase
{
    public override async Task<Invitation> Invite(InviteRequest request, ServerCallContext context)
    {
        var issuer = LocalIssuer.Of(settings.Auth) ?? throw new RefusedException("People sign in at your organisation's issuer; add them there.");
        if (!LocalIssuer.IsOwner(context.GetHttpContext().User)) throw new RefusedException("Only the installation's owner can invite people.");
        var name = Names.Check(request.Name, "A person's name");
        if (name.Contains(':')) throw new RefusedException("A person's name cannot hold a colon, which marks the services.");
        if (request.Roles.Count == 0 || request.Roles.Except(Roles.OfPeople).Any())
            throw new RefusedException($"Give one role or more, of {Words.List(Roles.OfPeople)}.");

        var invited = new PersonInvited(name, [.. Roles.OfPeople.Intersect(request.Roles)]);
        var added = await log.Add(Streams.People, new(context.Actor(), new()), _ => [invited], context.CancellationToken);
        await writer.Add(added, context.CancellationToken);
        passphrases.Forget(name);
        return new() { Token = issuer.ForGuest(added[0]), Events = { added.Select(Calls.ToMessage) } };
    }
}
