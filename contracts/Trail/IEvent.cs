using System.Collections.Frozen;
using System.Reflection;

namespace Lims.Contracts.Trail;

/// <summary>Something that happened or was decided.</summary>
public interface IEvent
{
    /// <summary>The event as the audit log tells it.</summary>
    string Sentence();
}

/// <summary>The name under which an event is stored. It never changes, whatever becomes of the class.</summary>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class EventAttribute(string name) : Attribute
{
    public string Name => name;
}

public static class EventTypes
{
    private static readonly Lazy<FrozenDictionary<string, Type>> Known = new(() =>
        typeof(IEvent).Assembly.GetTypes().Where(type => type.IsDefined(typeof(EventAttribute), inherit: false)).ToFrozenDictionary(NameOf));

    public static IReadOnlyDictionary<string, Type> ByName => Known.Value;

    internal static string Of<T>() where T : IEvent => Named<T>.Name;

    public static string NameOf(Type type) =>
        type.GetCustomAttribute<EventAttribute>()?.Name ?? throw new InvalidOperationException($"{type.Name} has no event name.");

    private static class Named<T>
    {
        public static readonly string Name = NameOf(typeof(T));
    }
}
