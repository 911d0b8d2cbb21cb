using Lims.Contracts.Events;
using Lims.Contracts.Protocols;

namespace Lims.Statistics.Core.Studies;

internal static class StudyAnalysis
{
    public static StudyAnalyzed Run(StudyAnalysisRequested request) => request.Protocol.Settings() switch
    {
        EvokedProtocol evoked => EvokedPooling.Run(evoked, request.Entries),
        var protocol => new FactorPooling(protocol.Leads, request.Entries).Run(),
    };
}
