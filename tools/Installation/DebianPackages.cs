using Lims.Contracts;

namespace Lims.Installation;

internal static class DebianPackages
{
    // The packages would start system-wide servers, the broker on every interface. The policy file forbids that while they install,
    // and the units are disabled afterwards. A policy file that is already there is put back.
    private const string InstallWithoutStarting = """
        set -e
        policy=/usr/sbin/policy-rc.d
        if [ -e $policy ]; then mv $policy $policy.lims; fi
        trap 'rm -f $policy; if [ -e $policy.lims ]; then mv $policy.lims $policy; fi' EXIT
        printf '#!/bin/sh\nexit 101\n' >$policy
        chmod 755 $policy
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=120 "$@"
        for package in "$@"; do
          case $package in postgresql | rabbitmq-server) systemctl disable "$package" 2>/dev/null || true ;; esac
        done
        """;

    public static async Task EnsureServers(Action<string> tell, CancellationToken cancel)
    {
        string[] missing = [.. PrivatePostgres.Find("initdb") is null ? ["postgresql"] : Array.Empty<string>(),
            .. PrivateRabbit.Program is null ? ["rabbitmq-server"] : Array.Empty<string>()];
        if (missing.Length == 0 || await TryInstall(missing, tell, cancel) is not { } obstacle) return;
        throw new ServersUnavailableException(
            $"Lims needs a running Docker engine, or the packages {Words.List(missing)}, and could not install them ({obstacle}); "
            + $"on Debian or Ubuntu, run `sudo apt-get install {string.Join(' ', missing)}`.");
    }

    /// <summary>Null once the packages are installed, or else what stood in the way.</summary>
    private static async Task<string?> TryInstall(string[] packages, Action<string> tell, CancellationToken cancel)
    {
        if (Launch.Find("apt-get") is null) return "this system has no apt-get";
        string[] asRoot = Environment.IsPrivilegedProcess ? [] : ["sudo", "--non-interactive"];
        if ((await new Launch([.. asRoot, "true"]).Run(cancel)).Code != 0) return "that takes root";

        tell($"Installing Debian's {Words.List(packages)}; no system-wide server is started.");
        var (code, text) = await new Launch([.. asRoot, "/bin/sh", "-c", InstallWithoutStarting, "sh", .. packages]).Run(cancel);
        return code == 0 ? null : text.Split('\n')[^1];
    }
}
