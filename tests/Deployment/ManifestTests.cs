using System.Text.Json.Nodes;
using k8s;
using k8s.Models;
using Lims.Contracts;
using Lims.Hosting;
using Lims.Hosting.Blobs;
using Lims.Installation;
using Lims.RigControl.Core.Rigs;
using Microsoft.Extensions.Configuration;
using YamlDotNet.Serialization;

namespace Lims.Tests.Deployment;

public class ManifestTests
{
    private static readonly string[] OfOperators =
    [
        "Gateway", "HTTPRoute", "GRPCRoute", "BackendTrafficPolicy", "Cluster", "ObjectStore", "ScheduledBackup", "RabbitmqCluster", "ScaledObject",
        "TriggerAuthentication",
    ];

    private static readonly string Sources =
        string.Concat(Directory.GetFiles(Path.Combine(Repository, "services"), "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText));

    private static JsonNode AsJson(string yaml) => JsonNode.Parse(new SerializerBuilder().JsonCompatible().Build().Serialize(
        new DeserializerBuilder().Build().Deserialize(new YamlDotNet.Core.MergingParser(new YamlDotNet.Core.Parser(new StringReader(yaml))))))!;

    /// <summary>Reads settings as the service does, which refuses unknown and missing ones.</summary>
    private static ServiceSettings CheckSettings(string service, Dictionary<string, string> environment, Func<string, bool> isMounted)
    {
        var configuration = new ConfigurationBuilder()
            .AddInMemoryCollection(environment.Select(v => KeyValuePair.Create(v.Key.Replace("__", ":"), (string?)v.Value))).Build();
        var settings = ServiceSettings.Read(configuration, service);
        (BlobStore.From(settings) as IDisposable)?.Dispose();
        Assert.Contains($"Username={Hosting.Events.Migration.RoleOf(service)};", settings.Database);
        Assert.True(settings.Auth.Authority is null != settings.Auth.PublicKeyFile is null);

        var (own, peers) = service switch
        {
            Services.RigControl => (["Rig__File", "Rig__Spool", "Rig__Guard"], [Services.Acquisition]),
            Services.Reporting => (["Seal__KeyFile"], Services.All),
            _ => (Array.Empty<string>(), (IReadOnlyList<string>)[]),
        };
        Assert.Empty(own.Except(environment.Keys).Concat(peers.Except(settings.Peers.Keys)));
        Assert.True(peers.Count == 0 || (settings.Auth.TokenFile ?? settings.Auth.ClientSecret) is not null);
        Assert.All(environment.Keys.Where(name => name.Contains("__") && !name.StartsWith("Lims__", StringComparison.Ordinal)), name =>
            Assert.Matches($"\"{name.Replace("__", ":")}\"|Need\\(\"{name.Replace("__", "\", \"")}\"\\)|string\\? {name.Split("__")[1]} {{", Sources));
        Assert.All(environment.Values.Where(value => value.StartsWith('/')), path => Assert.True(isMounted(path), $"{service} has nothing at {path}"));
        return settings;
    }

    [Theory, InlineData("trial"), InlineData("production")]
    public async Task An_overlay_renders_is_strictly_valid_and_fits_the_services(string overlay)
    {
        Assert.SkipWhen(Launch.Find("kubectl") is null, "This test needs kubectl 1.27 or later.");
        var documents = (await new Launch("kubectl", "kustomize", Path.Combine(Repository, "k8s", "overlays", overlay)).Must("Kustomize", Cancel))
            .Split("\n---\n");
        var byOperator = documents.ToLookup(document => OfOperators.Contains(AsJson(document)["kind"].Text()));
        var objects = KubernetesYaml.LoadAllFromString(string.Join("\n---\n", byOperator[false]), null, strict: true);
        var (maps, services) =
            (objects.OfType<V1ConfigMap>().ToDictionary(map => map.Name()), objects.OfType<V1Service>().ToDictionary(service => service.Name()));
        Assert.Empty(objects.OfType<V1Secret>());
        RigFile.Parse(maps.Values.Single(map => map.Data.ContainsKey("rig.yaml")).Data["rig.yaml"]);

        var deployments = objects.OfType<V1Deployment>().ToList();
        Assert.Equal(Services.All.Select(service => $"lims-{service}").Order(), deployments.Select(deployment => deployment.Name()).Order());
        Assert.All(deployments, deployment => CheckService(deployment, maps, services));
        CheckGuard(deployments.Single(deployment => deployment.Name() == "lims-rigcontrol").Spec.Template.Spec);
        var pods = deployments.Select(d => d.Spec.Template.Spec).Concat(objects.OfType<V1StatefulSet>().Select(s => s.Spec.Template.Spec))
            .Append(objects.OfType<V1Job>().Single().Spec.Template.Spec);
        Assert.All(pods, pod => Assert.All(pod.Containers, container =>
            Assert.True(pod.SecurityContext.RunAsNonRoot == true && container.SecurityContext.ReadOnlyRootFilesystem == true
                && container.Resources.Limits.ContainsKey("memory"))));
        Assert.Empty(pods.SelectMany(pod => pod.Volumes ?? []).Select(volume => volume.PersistentVolumeClaim?.ClaimName).OfType<string>()
            .Except(objects.OfType<V1PersistentVolumeClaim>().Select(claim => claim.Name())));
        CheckOperators([.. byOperator[true].Select(AsJson)], services);
        CheckOutages([.. byOperator[true].Select(AsJson)], services);
        var uploads = deployments.Single(deployment => deployment.Name() == "lims-acquisition").Spec.Template.Spec.Volumes.Single(one => one.Name == "tmp");
        Assert.True(uploads.EmptyDir.SizeLimit.ToInt64() > 2 * Lims.Acquisition.Core.Formats.Limits.FileBytes);
    }

    [Fact]
    public void The_compose_file_fits_the_services()
    {
        var compose = AsJson(File.ReadAllText(Path.Combine(Repository, "infra", "compose.system.yaml")))["services"]!;
        Assert.All(Services.All, name =>
        {
            var mounts = compose[name]!["volumes"].Items().Select(volume => volume.Text().Split(':').First(part => part[0] == '/'));
            var environment = compose[name]!["environment"]!.AsObject().ToDictionary(setting => setting.Key, setting => setting.Value.Text());
            var settings = CheckSettings(name, environment, path => mounts.Any(path.StartsWith));
            var network = compose[name]!["network_mode"]?.Text().Split(':')[1] ?? name;
            Assert.All(compose[network]!["ports"].Items(),
                port => Assert.Matches($@"^127\.0\.0\.1:\d+:({settings.GrpcPort}|{settings.HttpPort})$", port.Text()));
            Assert.NotNull(compose["migrate"]!["environment"]![$"LIMS_PASSWORD_{name}"]);
        });
    }

    [Fact]
    public void In_compose_the_guard_has_a_container_of_its_own_on_rigcontrols_socket()
    {
        var compose = AsJson(File.ReadAllText(Path.Combine(Repository, "infra", "compose.system.yaml")))["services"]!;
        var (guard, rigControl) = (compose["guard"]!, compose[Services.RigControl]!);

        Assert.Equal("guard", guard["command"]![0].Text());
        Assert.All(guard["environment"]!.AsObject(), setting => Assert.Equal(rigControl["environment"]![setting.Key].Text(), setting.Value.Text()));
        Assert.Equal(rigControl["volumes"]!.ToJsonString(), guard["volumes"]!.ToJsonString());
        Assert.Equal(["service:simulator", "service:simulator"], new[] { guard, rigControl }.Select(part => part["network_mode"].Text()));
    }

    [Fact]
    public void In_compose_one_service_builds_the_image_and_all_but_the_two_jobs_restart()
    {
        var compose = AsJson(File.ReadAllText(Path.Combine(Repository, "infra", "compose.system.yaml")))["services"]!.AsObject();

        Assert.Single(compose, service => service.Value!["build"] is not null);
        Assert.Equal(["keys", "migrate"], compose.Where(service => service.Value!["restart"] is null).Select(service => service.Key));
    }

    private static void CheckOutages(List<JsonNode> resources, Dictionary<string, V1Service> services)
    {
        var byKind = resources.ToLookup(resource => resource["kind"].Text());
        string NameOf(string kind) => byKind[kind].Single()["metadata"]!["name"].Text();
        JsonNode Spec(string kind) => byKind[kind].Single()["spec"]!;

        var stop = Spec("HTTPRoute")["rules"].Items().Single(rule => (string?)rule["matches"]?[0]!["path"]!["value"] == "/stop");
        var stopper = services[stop["backendRefs"]![0]!["name"].Text()].Spec;
        Assert.Equal(services["lims-reporting"].Spec.Selector, stopper.Selector);
        Assert.True(stopper.PublishNotReadyAddresses & services["lims-rigcontrol"].Spec.PublishNotReadyAddresses);
        Assert.Equal(NameOf("GRPCRoute"), Spec("BackendTrafficPolicy")["targetRefs"]![0]!["name"].Text());
        if (!byKind.Contains("Cluster")) return;
        Assert.Equal(NameOf("Cluster"), Spec("ScheduledBackup")["cluster"]!["name"].Text());
        Assert.Equal(NameOf("ObjectStore"), Spec("Cluster")["plugins"]![0]!["parameters"]!["barmanObjectName"].Text());
    }

    private static void CheckGuard(V1PodSpec pod)
    {
        var (guard, service) = (pod.Containers.Single(one => one.Name == "guard"), pod.Containers.Single(one => one.Name == "service"));
        Assert.Equal(service.Image, guard.Image);
        Assert.Equal(["Rig__File", "Rig__Guard"], guard.Env.Select(setting => setting.Name));
        Assert.All(guard.Env, setting => Assert.Equal(service.Env.Single(one => one.Name == setting.Name).Value, setting.Value));
        Assert.All(guard.VolumeMounts, mount => Assert.Equal(service.VolumeMounts.Single(one => one.Name == mount.Name).MountPath, mount.MountPath));
    }

    private static void CheckService(V1Deployment deployment, Dictionary<string, V1ConfigMap> maps, Dictionary<string, V1Service> services)
    {
        var (pod, name) = (deployment.Spec.Template, deployment.Spec.Template.Metadata.Labels["app.kubernetes.io/component"]);
        var container = pod.Spec.Containers.Single(one => one.Name == "service");
        var environment = container.EnvFrom.SelectMany(source => maps[source.ConfigMapRef.Name].Data).ToDictionary();
        foreach (var variable in container.Env)
        {
            environment[variable.Name] = variable.ValueFrom is { } from
                ? from.FieldRef is null ? $"secret {from.SecretKeyRef.Key}" : name
                : environment.Aggregate(variable.Value, (value, earlier) => value.Replace($"$({earlier.Key})", earlier.Value));
        }
        Assert.DoesNotContain(environment.Values, value => value.Contains("$("));
        Assert.Equal($"secret {name}", environment["PGPASSWORD"]);
        Assert.Equal(container.VolumeMounts.Select(mount => mount.Name).Order(), pod.Spec.Volumes.Select(volume => volume.Name).Order());
        var settings = CheckSettings(name, environment, path => container.VolumeMounts.Any(mount => path == mount.MountPath
            || (mount.Name == "guard" && Path.GetDirectoryName(path) == mount.MountPath)
            || FilesOf(pod.Spec.Volumes.Single(volume => volume.Name == mount.Name), maps).Any(file => path == $"{mount.MountPath}/{file}")));

        Assert.Equal([("grpc", settings.GrpcPort), ("http", settings.HttpPort)], container.Ports.Select(port => (port.Name, port.ContainerPort)));
        Assert.All([container.StartupProbe, container.LivenessProbe, container.ReadinessProbe], probe =>
            Assert.True(probe.HttpGet.Port.Value == "http" && Sources.Contains($"MapHealthChecks(\"{probe.HttpGet.Path}\"")));
        Assert.Equal(pod.Metadata.Labels, services[deployment.Name()].Spec.Selector);
        Assert.All(settings.Peers.Values.Select(address => new Uri(address)), peer =>
            Assert.Equal("grpc", services[peer.Host].Spec.Ports.Single(port => port.Port == peer.Port).TargetPort.Value));
    }

    private static IEnumerable<string> FilesOf(V1Volume volume, Dictionary<string, V1ConfigMap> maps) =>
        volume.Secret?.Items.Select(item => item.Path) ?? (volume.ConfigMap is { } map ? maps[map.Name].Data.Keys : []);

    private static void CheckOperators(List<JsonNode> resources, Dictionary<string, V1Service> services)
    {
        IEnumerable<JsonNode> Specs(string kind) => resources.Where(resource => resource["kind"].Text() == kind).Select(resource => resource["spec"]!);
        foreach (var rule in Specs("GRPCRoute").Single()["rules"].Items())
        {
            var (backend, host) = (rule["backendRefs"]![0]!, rule["backendRefs"]![0]!["name"].Text()["lims-".Length..]);
            Assert.Equal("grpc", services[$"lims-{host}"].Spec.Ports.Single(port => $"{port.Port}" == $"{backend["port"]}").Name);
            var folder = Directory.GetDirectories(Path.Combine(Repository, "services"))
                .Single(path => path.EndsWith($"/{host}", StringComparison.OrdinalIgnoreCase));
            var served = Directory.GetFiles(folder, "*Endpoint.cs", SearchOption.AllDirectories)
                .Select(path => $"lims.v1.{Path.GetFileName(path)[..^"Endpoint.cs".Length]}");
            Assert.Equal(served.Order(), rule["matches"].Items().Select(match => (string?)match["method"]?["service"]).OfType<string>().Order());
        }
        Assert.All(Specs("ScaledObject"), scaler => Assert.Equal(
            Hosting.Messaging.Topology.QueueOf(scaler["scaleTargetRef"]!["name"].Text()["lims-".Length..]),
            scaler["triggers"]![0]!["metadata"]!["queueName"].Text()));
    }
}
