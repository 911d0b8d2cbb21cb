// `lims open` puts the token after the #, which a browser sends to no server and no log.
const form = document.querySelector("#sign-in");
if (location.hash.length > 1) {
  form.elements.token.value = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
  form.submit();
}
