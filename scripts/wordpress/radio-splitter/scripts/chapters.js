// A chapter's link moves the post's player there, where it would otherwise open the file.

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href*='.mp3#t=']");
  const [address, seconds] = link?.href.split("#t=") ?? [];
  const player = [...document.querySelectorAll("audio")].find((each) => each.src === address);
  if (player) {
    event.preventDefault();
    player.currentTime = Number(seconds);
    player.play();
  }
});
